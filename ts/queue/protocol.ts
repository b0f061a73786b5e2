// What a batch and its workers agree on, and how both reach Redis.
import { Redis } from "ioredis";
import { NetpdeError, invalid, messageOf } from "../common/errors.js";
import { unsendable } from "../batch/stream.js";

export interface QueueOptions {
  /** Such as `"redis://127.0.0.1:6379"`. */
  redis: string;
  /** Batches and workers with the same name meet. Default `"netpde"`. */
  queue?: string;
}

export const DEFAULT_QUEUE = "netpde";

/** A job's data: a problem, or a variation and the Redis key of its base. All are JSON text. */
export type JobData = { problem: string } | { variation: string; base: string };

/** A job's return value: a result file's text, or an error. */
export type JobValue = { result: string } | { error: ReturnType<NetpdeError["toJSON"]> };

/** JSON would silently turn what it cannot hold into something else. */
export function toText(value: unknown): string {
  try {
    return JSON.stringify(value ?? null, (key, entry: unknown) => {
      if (typeof entry === "function") throw new Error(`${key} is a function`);
      if (entry instanceof Float64Array) return Array.from(entry);
      return typeof entry === "number" && !Number.isFinite(entry) ? { nonFinite: String(entry) } : entry;
    });
  } catch (error) {
    throw unsendable(error);
  }
}

export function fromText(text: string): unknown {
  return JSON.parse(text, (_, entry: unknown) => {
    const marked = (entry as { nonFinite?: unknown } | null)?.nonFinite;
    return typeof marked === "string" ? Number(marked) : entry;
  });
}

/** Fails at once if Redis is not there. Once connected, it rides out interruptions. */
export async function connect(url: string): Promise<Redis> {
  if (!/^rediss?:\/\/./.test(url)) throw invalid("redis", 'must be a URL such as "redis://127.0.0.1:6379".');
  let [connected, reason]: [boolean, unknown] = [false, undefined];
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => (connected ? Math.min(100 * tries, 2000) : null),
  });
  redis.on("error", (error) => (reason = error));
  try {
    await redis.connect();
  } catch (cause) {
    throw new NetpdeError(
      "worker",
      `Cannot reach Redis: ${messageOf(reason ?? cause)}. Check that it runs, and its URL.`,
      { cause },
    );
  }
  connected = true;
  return redis;
}
