import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";
import type { Queue } from "bullmq";
import { ComputationError } from "../../base/errors.js";
import { VERSION } from "../../base/version.js";
import type { Job, Runner } from "../../base/work.js";
import { type Answer, unpackFailure } from "../thread-messages.js";
import { type Batch, type Connection, connect, KEPT_SECONDS, KEYS, QUEUE_NAME } from "./connection.js";

export interface QueueOptions {
  /** How long to wait while there is no worker, or Redis does not answer. By default, 10. */
  waitSeconds?: number;
  /** Told what the run is waiting for, and when it takes up earlier work. */
  onNote?: (message: string) => void;
}

export interface QueueRunner extends Runner {
  close(): Promise<void>;
}

const WANTED_BATCHES = 256;
const MOST_PIECES_A_BATCH = 32;
const BATCHES_AHEAD = 1024;
const POLL_MS = 15;
const REVIEW_MS = 1000;

/** One job on the queue. It is named by its content, so the same command finds the answers that it left. */
class Submission<Input, Piece> {
  private readonly order: Buffer;
  private readonly name: string;
  private readonly size: number;
  private readonly batches: number;
  private offered = 0;
  private aloneSince?: number;

  constructor(
    private readonly job: Job<Input, Piece>,
    private readonly connection: Connection,
    private readonly queue: Queue<Batch>,
    private readonly options: Required<QueueOptions>,
  ) {
    this.order = serialize({ task: job.task.name, input: job.input });
    this.name = createHash("sha256").update(this.order).update(String(job.pieces)).digest("hex").slice(0, 32);
    this.size = Math.max(1, Math.min(MOST_PIECES_A_BATCH, Math.ceil(job.pieces / WANTED_BATCHES)));
    this.batches = Math.ceil(job.pieces / this.size);
  }

  async run(): Promise<void> {
    const { redis } = this.connection;
    await this.storeOrder();
    const found = await this.ask(redis.hlen(KEYS.answers(this.name)));
    if (found > 0)
      this.options.onNote(`Taking up an earlier start of this job: ${found} of ${this.batches} batches are done.`);
    for (let batch = 0; batch < this.batches; batch++) {
      if (this.offered < Math.min(this.batches, batch + BATCHES_AHEAD / 2)) {
        await this.offer(this.offered, Math.min(this.batches, batch + BATCHES_AHEAD));
      }
      for (const { index, piece, failure } of await this.answersTo(batch)) {
        if (failure) {
          await this.forget();
          throw unpackFailure(failure);
        }
        await this.job.take(piece as Piece, index);
      }
    }
    await this.forget();
  }

  /** A lost connection holds its commands for ever, so each is given a time. */
  private async ask<T>(command: Promise<T>): Promise<T> {
    const { place, reason } = this.connection;
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(new Error("it has stopped answering")),
        Math.min(2e9, 1000 * Math.max(5, this.options.waitSeconds)),
      );
    });
    try {
      return await Promise.race([command, silence]);
    } catch (error) {
      throw new ComputationError(`cannot use Redis at ${place}: ${reason(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  private async storeOrder(): Promise<void> {
    const { redis } = this.connection;
    const key = KEYS.order(this.name);
    if (!(await this.ask(redis.expire(key, KEPT_SECONDS))))
      await this.ask(redis.set(key, this.order, "EX", KEPT_SECONDS));
  }

  /** Workers pass over the batches of a job whose order is gone. */
  private async forget(): Promise<void> {
    await this.ask(this.connection.redis.del(KEYS.order(this.name), KEYS.answers(this.name)));
  }

  private idOf(batch: number): string {
    return `${this.name}-${batch}`;
  }

  /** Offering a batch that is already queued changes nothing, and a worker passes over one that has its answers. */
  private async offer(first: number, end: number): Promise<void> {
    const jobs = Array.from({ length: end - first }, (_, i) => {
      const from = (first + i) * this.size;
      const data = { job: this.name, from, to: Math.min(this.job.pieces, from + this.size) };
      return {
        name: "batch",
        data,
        opts: { jobId: this.idOf(first + i), removeOnComplete: true, removeOnFail: { age: KEPT_SECONDS } },
      };
    });
    await this.ask(this.queue.addBulk(jobs));
    this.offered = Math.max(this.offered, end);
  }

  private async answersTo(batch: number): Promise<Answer[]> {
    for (let reviewed = performance.now(); ; await sleep(POLL_MS)) {
      this.job.signal?.throwIfAborted();
      const stored = await this.ask(
        this.connection.redis.hgetBuffer(KEYS.answers(this.name), String(batch * this.size)),
      );
      if (stored) {
        this.aloneSince = undefined;
        return deserialize(stored) as Answer[];
      }
      if (performance.now() - reviewed < REVIEW_MS) continue;
      await this.review(batch);
      reviewed = performance.now();
    }
  }

  /** Looks into a batch that is late. */
  private async review(batch: number): Promise<void> {
    const { redis, place, reason } = this.connection;
    const state = await this.ask(this.queue.getJobState(this.idOf(batch)));
    if (state === "failed") {
      const failed = await this.ask(this.queue.getJob(this.idOf(batch)));
      await this.ask(this.queue.remove(this.idOf(batch)));
      throw new ComputationError(
        `the workers could not finish a part of this job: ${reason(new Error(failed?.failedReason))}`,
      );
    }
    if (state === "unknown") {
      // Redis lost it, or a twin of this command finished and cleared up.
      await this.storeOrder();
      await this.offer(batch, this.offered);
    }
    if (await this.ask(redis.exists(KEYS.heartbeat))) {
      this.aloneSince = undefined;
      return;
    }
    const nobody = `no worker of Kermack ${VERSION} is connected to Redis at ${place}`;
    if (this.aloneSince === undefined) this.options.onNote(`Waiting up to ${this.options.waitSeconds} s: ${nobody}.`);
    this.aloneSince ??= performance.now();
    if (performance.now() - this.aloneSince < 1000 * this.options.waitSeconds) return;
    throw new ComputationError(
      `${nobody}. Start one with "kermack worker --queue …", or wait longer with --queue-wait.`,
    );
  }
}

/** Sends work to `kermack worker` processes through the Redis at `address`. The results are those of a local run. */
export async function queueRunner(
  address: string,
  { waitSeconds = 10, onNote = () => {} }: QueueOptions = {},
): Promise<QueueRunner> {
  const connection = await connect(address);
  const queue = new connection.bull.Queue<Batch>(QUEUE_NAME, { connection: connection.redis });
  // Each command reports its own failure.
  queue.on("error", () => {});
  return {
    run: (job) => new Submission(job, connection, queue, { waitSeconds, onNote }).run(),
    async close() {
      connection.redis.disconnect();
      await queue.close();
    },
  };
}
