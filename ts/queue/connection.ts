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

/** Whether the server's access control list has refused a command. */
export const isDenial = (error: unknown): boolean =>
  /NOPERM|ACL failure|can't (run this command|access)/.test(messageOf(error));

export function refusal(cause: unknown): NetpdeError {
  const advice = isDenial(cause)
    ? 'Give the user the keys "~bull:* ~netpde:*" and the commands "+@all -@dangerous".'
    : "Check the server, and its URL.";
  return new NetpdeError("worker", `Redis refuses the queue: ${messageOf(cause).replace(/\.$/, "")}. ${advice}`, {
    cause,
  });
}

/** BullMQ reads the server's version from INFO. */
export const bullOptions = (connection: Redis): { connection: Redis; skipVersionCheck: boolean } => ({
  connection,
  skipVersionCheck: !connection.options.enableReadyCheck,
});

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
export async function connect(url: string): Promise<Redis> {
  const database = databaseIn(url);
  let [connected, reason]: [boolean, unknown] = [false, undefined];
  const redis = new Redis(url, {
    lazyConnect: true,
    enableReadyCheck: false,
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
    // After a restart, INFO tells when the server has loaded its data. A user may lack that command.
    redis.options.enableReadyCheck = await redis.info("persistence").then(
      () => true,
      () => false,
    );
  } catch (cause) {
    redis.disconnect();
    const message = messageOf(reason ?? cause);
    if (/DB index/i.test(message))
      throw invalid("redis", `the server has no database ${String(database)}. Use a lower number.`);
    if (isDenial(cause)) throw refusal(cause);
    throw new NetpdeError("worker", `Cannot reach Redis: ${message}. Check that it runs, and its URL.`, { cause });
  }
  connected = true;
  return redis;
}

/** Runs the next step of setting up. If that fails, the connection ends, so that the process can. */
export async function orLeave<Value>(redis: Redis, step: () => Promise<Value>): Promise<Value> {
  try {
    return await step();
  } catch (error) {
    redis.disconnect();
    throw error instanceof NetpdeError ? error : refusal(error);
  }
}
