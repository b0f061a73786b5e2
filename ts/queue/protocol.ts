// What a batch and its workers agree on.
//
// BullMQ hands out the jobs. A batch lives as long as its lease, a key that it renews and that holds the base of its
// variations. Answers come back on a list of the batch's own, since BullMQ would keep a copy of each in its event stream.
import { unsendable } from "../batch/stream.js";
import { type NetpdeError, invalid, show } from "../common/errors.js";

export interface QueueOptions {
  /** Such as `"redis://127.0.0.1:6379"`. */
  redis: string;
  /** Batches and workers with the same name meet. Default `"netpde"`. */
  queue?: string;
}

export function queueName(given: unknown = "netpde"): string {
  if (typeof given === "string" && /^[^:]+$/.test(given)) return given;
  throw invalid("queue", `must be a name without a colon, but is ${show(given)}.`);
}

/** A problem or a variation as JSON text. `unset` has the keys whose value is `undefined`, which JSON drops. */
export type JobData = { problem: string } | { variation: string; unset: string[] };

/** A result file's text, or an error. */
export type Answer = { result: string } | { error: ReturnType<NetpdeError["toJSON"]> };

export const jobId = (batch: string, index: number): string => `${batch}_${String(index)}`;
export const batchOf = (id: string): string => id.split("_")[0];

export function encodeAnswer(id: string, answer: Answer): string {
  return "result" in answer ? `${id} result ${answer.result}` : `${id} error ${JSON.stringify(answer.error)}`;
}

export function decodeAnswer(message: string): [id: string, Answer] {
  const [id, kind] = message.split(" ", 2);
  const text = message.slice(id.length + kind.length + 2);
  return [id, kind === "result" ? { result: text } : ({ error: JSON.parse(text) as unknown } as Answer)];
}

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
