// A queue's keys in Redis. All of them expire unless a living batch renews them, and an idle queue has none.
import type { Redis } from "ioredis";
import { isDenial } from "./connection.js";
import { batchOf, jobId } from "./protocol.js";

/** What a killed batch leaves is gone after this long. */
export const KEPT_SECONDS = 120;
/** BullMQ's events are not used, so its stream is kept short. */
export const KEPT_EVENTS = 16;

/** BullMQ's keys for a queue as a whole. */
const SHARED = ["wait", "active", "id", "meta", "events", "marker", "completed", "failed", "stalled"];

const RENEW = `for _, key in ipairs(KEYS) do redis.call("EXPIRE", key, ARGV[1]) end
if redis.call("EXISTS", KEYS[4]) == 1 then redis.call("HSET", KEYS[4], "opts.maxLenEvents", ARGV[2]) end`;
const TIDY = `if redis.call("EXISTS", KEYS[1], KEYS[2], KEYS[8]) == 0 then redis.call("DEL", unpack(KEYS)) end`;
const DELIVER = `if redis.call("EXISTS", KEYS[1]) == 1 then
  redis.call("RPUSH", KEYS[2], ARGV[1])
  redis.call("EXPIRE", KEYS[2], ARGV[2])
end`;

export class Store {
  readonly #redis: Redis;
  readonly #name: string;
  readonly #shared: string[];

  constructor(redis: Redis, name: string) {
    this.#redis = redis;
    this.#name = name;
    this.#shared = SHARED.map((key) => this.job(key));
  }

  job(id: string): string {
    return `bull:${this.#name}:${id}`;
  }

  lease(batch: string): string {
    return `netpde:${this.#name}:lease:${batch}`;
  }

  answers(batch: string): string {
    return `netpde:${this.#name}:answers:${batch}`;
  }

  async renew(ids: readonly string[]): Promise<void> {
    const keys = [...this.#shared, ...ids.map((id) => this.job(id))];
    await this.#redis.eval(RENEW, keys.length, ...keys, KEPT_SECONDS, KEPT_EVENTS);
  }

  /** Fails if the user may not use the keys, run scripts or wait for work. */
  async probe(): Promise<void> {
    await this.deliver(jobId("probe", 0), "");
    await this.renew([]);
    // A server before Redis 6 has no users, and takes only whole seconds.
    for (const wait of [
      () => this.#redis.blpop(this.answers("probe"), 0.001),
      () => this.#redis.bzpopmin(this.job("probe"), 0.001),
    ])
      await wait().catch((error: unknown) => {
        if (isDenial(error)) throw error;
      });
  }

  /** Removes the queue's own keys, if it has no jobs. */
  async tidy(): Promise<void> {
    await this.#redis.eval(TIDY, this.#shared.length, ...this.#shared);
  }

  /** An answer for a batch that has ended is dropped. */
  async deliver(id: string, message: string): Promise<void> {
    await this.#redis.eval(DELIVER, 2, this.lease(batchOf(id)), this.answers(batchOf(id)), message, KEPT_SECONDS);
  }

  /** The batch's jobs that wait, that run, and that BullMQ has given up on. */
  async jobsOf(batch: string): Promise<Record<"waiting" | "active" | "failed", string[]>> {
    const lists = this.#redis.multi().lrange(this.job("wait"), 0, -1).lrange(this.job("active"), 0, -1);
    const replies = (await lists.zrange(this.job("failed"), 0, "-1").exec()) ?? [];
    const [waiting, active, failed] = replies.map(([, ids]) => (ids as string[]).filter((id) => batchOf(id) === batch));
    return { waiting, active, failed };
  }
}
