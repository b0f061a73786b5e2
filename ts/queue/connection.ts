// Reaching Redis, and leaving it even while it is away.
import { Redis } from "ioredis";
import { NetpdeError, invalid, messageOf, show } from "../common/errors.js";

const CONNECT_MS = 10_000;
/** How long leaving waits for a server that does not answer. */
export const PATIENCE_MS = 3000;

export const ignore = (): void => undefined;

/** Whether `work` ended in time, well or badly. */
export function within(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    void work.catch(ignore).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

function databaseIn(url: string): number {
  if (!/^rediss?:\/\/./.test(url) || !URL.canParse(url))
    throw invalid("redis", 'must be a URL such as "redis://127.0.0.1:6379".');
  const { pathname, searchParams } = new URL(url);
  const database = pathname.slice(1) || (searchParams.get("db") ?? "0");
  if (!/^\d{1,9}$/.test(database))
    throw invalid("redis", `must end in a database's number, but has ${show(database)}.`);
  return Number(database);
}

/** Fails soon if Redis is not there. Once connected, it rides out interruptions. */
async function connectOne(url: string): Promise<Redis> {
  const database = databaseIn(url);
  let [connected, reason]: [boolean, unknown] = [false, undefined];
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
    retryStrategy: (tries) => (connected ? Math.min(100 * tries, 1000) : null),
  });
  redis.on("error", (error) => (reason = error));
  // Without this, a database that the server lacks would silently be number 0.
  const greeting = redis.connect().then(() => (database > 0 ? redis.select(database) : redis.ping()));
  try {
    if (!(await within(CONNECT_MS, greeting))) throw new Error("it does not answer");
    await greeting;
  } catch (cause) {
    redis.disconnect();
    const message = messageOf(reason ?? cause);
    if (/DB index/i.test(message))
      throw invalid("redis", `the server has no database ${String(database)}. Use a lower number.`);
    throw new NetpdeError("worker", `Cannot reach Redis: ${message}. Check that it runs, and its URL.`, { cause });
  }
  connected = true;
  return redis;
}

/** One connection for commands, and one for waiting. */
export async function connect(url: string): Promise<[Redis, Redis]> {
  const first = await connectOne(url);
  try {
    return [first, await connectOne(url)];
  } catch (error) {
    first.disconnect();
    throw error;
  }
}
