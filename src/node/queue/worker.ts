import { once } from "node:events";
import { deserialize, serialize } from "node:v8";
import { Worker as Thread } from "node:worker_threads";
import { InputError } from "../../base/errors.js";
import { checkedModel } from "../../model/check.js";
import { type Answer, type Order, packFailure } from "../thread-messages.js";
import { type Batch, type Connection, connect, KEPT_SECONDS, KEYS, QUEUE_NAME } from "./connection.js";

/** A batch whose worker has been silent for this long goes to another. */
const LOCK_MS = 5000;
const MOST_TAKEOVERS = 5;
const HEARTBEAT_MS = 1000;
const MOST_PIECES = 1024;

/** Work runs off the main thread, which has to stay free to hold its locks. */
interface Desk {
  thread: Thread;
  /** The job that the thread has prepared. */
  job?: string;
}

function checkedOrder(bytes: Buffer): Order {
  const { task, input } = deserialize(bytes) as { task: unknown; input?: { model?: unknown } };
  if (typeof task !== "string") throw new InputError("the job names no task");
  checkedModel(input?.model);
  return { task, input };
}

async function answer(desk: Desk, { job, from, to }: Batch, order: Buffer | undefined): Promise<Answer[]> {
  const answers: Answer[] = [];
  try {
    if (!(Number.isSafeInteger(from) && from >= 0 && to - from <= MOST_PIECES))
      throw new InputError("the batch names no pieces");
    if (order) desk.thread.postMessage(checkedOrder(order));
    desk.job = job;
  } catch (error) {
    return [{ index: from, failure: packFailure(error) }];
  }
  for (let index = from; index < to && !answers.at(-1)?.failure; index++) {
    desk.thread.postMessage({ index } satisfies Order);
    answers.push((await once(desk.thread, "message"))[0] as Answer);
  }
  return answers;
}

async function doBatch({ redis }: Connection, desk: Desk, batch: Batch): Promise<void> {
  const [orderKey, answersKey, field] = [KEYS.order(batch.job), KEYS.answers(batch.job), String(batch.from)];
  if (!(await redis.exists(orderKey)) || (await redis.hexists(answersKey, field))) return;
  const order = desk.job === batch.job ? undefined : await redis.getBuffer(orderKey);
  if (order === null) return;
  const answers = serialize(await answer(desk, batch, order));
  if (!(await redis.exists(orderKey))) return;
  // Not in a transaction, which would hide the reason when Redis is full.
  await redis.hset(answersKey, field, answers);
  await redis.expire(answersKey, KEPT_SECONDS);
}

export interface QueueWorker {
  /** Host and port of the queue. */
  place: string;
  /** Finishes the batches in hand, then leaves. */
  close(): Promise<void>;
}

/** Takes batches from the queue, on so many threads, until closed. */
export async function startWorker(
  address: string,
  threads: number,
  onNote: (message: string) => void,
): Promise<QueueWorker> {
  const connection = await connect(address);
  const { redis, bull, place, reason } = connection;
  const free: Desk[] = [];
  const work = async ({ data }: { data: Batch }): Promise<void> => {
    const desk = free.pop() ?? { thread: new Thread(new URL("./thread.js", import.meta.url), { execArgv: [] }) };
    try {
      await doBatch(connection, desk, data);
      free.push(desk);
    } catch (error) {
      await desk.thread.terminate();
      throw error;
    }
  };
  const worker = new bull.Worker<Batch>(QUEUE_NAME, work, {
    connection: redis,
    concurrency: threads,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 2,
    maxStalledCount: MOST_TAKEOVERS,
  });
  let lastTrouble = "";
  const report = (error: unknown): void => {
    if (reason(error) !== lastTrouble) onNote(`Trouble with Redis at ${place}: ${reason(error)}. Still trying.`);
    lastTrouble = reason(error);
  };
  worker.on("error", report);
  const beat = async (): Promise<void> => {
    if (redis.status === "ready") await redis.set(KEYS.heartbeat, "1", "PX", 3 * HEARTBEAT_MS).catch(report);
  };
  const heart = setInterval(beat, HEARTBEAT_MS);
  await beat();
  return {
    place,
    async close() {
      await worker.close(redis.status !== "ready");
      clearInterval(heart);
      redis.disconnect();
      await Promise.all(free.map(({ thread }) => thread.terminate()));
    },
  };
}
