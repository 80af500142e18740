import type * as Bull from "bullmq";
import type { Redis } from "ioredis";
import { ComputationError, InputError } from "../../base/errors.js";
import { VERSION } from "../../base/version.js";

/** Each version has its own queue, since only the same code gives the same bits. */
export const QUEUE_NAME = `kermack-${VERSION}`;

export const KEYS = {
  /** Present while any worker is alive. */
  heartbeat: `${QUEUE_NAME}:alive`,
  order: (job: string): string => `${QUEUE_NAME}:order:${job}`,
  answers: (job: string): string => `${QUEUE_NAME}:answers:${job}`,
};

/** What an abandoned job leaves in Redis is gone after this long. */
export const KEPT_SECONDS = 7 * 24 * 3600;

/** What BullMQ carries: which pieces of which job. The job itself is stored once. */
export interface Batch {
  job: string;
  from: number;
  to: number;
}

export interface Connection {
  redis: Redis;
  bull: typeof Bull;
  /** Host and port, which is all that messages may show. */
  place: string;
  /** The reason for a failure, without the password. */
  reason(error: unknown): string;
}

const CONNECT_MS = 5000;

function parseAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (
    url &&
    /^rediss?:$/.test(url.protocol) &&
    url.hostname &&
    /^\/?\d*$/.test(url.pathname) &&
    !url.search &&
    !url.hash &&
    !/%(?![\da-f]{2})/i.test(address)
  )
    return url;
  // The text is not repeated: it may hold a password.
  throw new InputError({
    message: "the queue's address is not a Redis URL",
    mend: "Write it like redis://host:6379, or rediss:// for TLS. Put a password in KERMACK_REDIS_PASSWORD.",
  });
}

async function loadLibraries(): Promise<[typeof Bull, typeof Redis]> {
  try {
    return [await import("bullmq"), (await import("ioredis")).Redis];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new InputError({
      message: "the queue needs two more packages",
      mend: "Install them beside Kermack: npm install bullmq ioredis",
    });
  }
}

/** Fails at once where Redis cannot be reached. Once made, a connection that is lost keeps trying to come back. */
export async function connect(address: string): Promise<Connection> {
  const url = parseAddress(address);
  const [bull, Client] = await loadLibraries();
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const port = Number(url.port || 6379);
  const password = decodeURIComponent(url.password) || process.env.KERMACK_REDIS_PASSWORD;
  const place = `${url.hostname}:${port}`;
  const reason = (error: unknown): string => {
    const { message, code } = error as NodeJS.ErrnoException;
    if (/WRONGPASS|NOAUTH/.test(message)) return "the password is missing or wrong";
    const said = code === "ECONNREFUSED" ? "nothing is listening there" : message;
    return password ? said.replaceAll(password, "…") : said;
  };
  const redis = new Client({
    host,
    port,
    password,
    username: decodeURIComponent(url.username) || undefined,
    db: Number(url.pathname.slice(1)),
    tls: url.protocol === "rediss:" ? {} : undefined,
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => 500,
  });
  let timer: NodeJS.Timeout | undefined;
  const failed = new Promise<never>((_, reject) => {
    redis.on("error", reject);
    timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MS);
  });
  try {
    await Promise.race([failed, redis.connect().then(() => redis.ping())]);
  } catch (error) {
    redis.disconnect();
    throw new ComputationError(`cannot reach Redis at ${place}: ${reason(error)}`);
  } finally {
    clearTimeout(timer);
  }
  return { redis, bull, place, reason };
}
