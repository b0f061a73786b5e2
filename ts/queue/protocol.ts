// What a batch and its workers agree on.
//
// BullMQ hands out the jobs. A batch lives as long as its lease, a key that it renews and that holds the base of its
// variations. Answers come back on a list of the batch's own, since BullMQ would keep a copy of each in its event stream.
import { unsendable } from "../batch/copy.js";
import type { ErrorJson } from "../batch/messages.js";
import { invalid, show } from "../common/errors.js";
import { isObject } from "../common/objects.js";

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

/** A chunk of problems or variations, each as `itemText` writes it. */
export interface JobData {
  items: string[];
  areVariations: boolean;
  select?: readonly string[];
}

/** A result file's text, or an error. */
export type Answer = string | ErrorJson;

/** The answers to a job's items from `first` on, and the ms that its worker took for each. */
export interface Answers {
  id: string;
  first: number;
  ms: number;
  answers: Answer[];
}

export const jobId = (batch: string, index: number): string => `${batch}_${String(index)}`;
export const batchOf = (id: string): string => id.split("_")[0];

/** A line for each answer, since JSON has no line breaks. An error starts with a mark. */
export function encodeAnswers({ answers, ...head }: Answers): string {
  return [
    JSON.stringify(head),
    ...answers.map((own) => (typeof own === "string" ? own : `!${JSON.stringify(own)}`)),
  ].join("\n");
}

export function decodeAnswers(message: string): Answers {
  const [head, ...lines] = message.split("\n");
  const answers = lines.map((line) => (line.startsWith("!") ? (JSON.parse(line.slice(1)) as ErrorJson) : line));
  return { ...(JSON.parse(head) as Answers), answers };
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
  if (!text.includes('"nonFinite"')) return JSON.parse(text);
  return JSON.parse(text, (_, entry: unknown) => {
    const marked = (entry as { nonFinite?: unknown } | null)?.nonFinite;
    return typeof marked === "string" ? Number(marked) : entry;
  });
}

/** With the keys whose value is `undefined`, which JSON drops. In a variation, they take the problem's own away. */
export function itemText(item: unknown): string {
  return toText([item, ...(isObject(item) ? Object.keys(item).filter((key) => item[key] === undefined) : [])]);
}

export function itemOf(text: string): unknown {
  const [item, ...unset] = fromText(text) as [object, ...string[]];
  return unset.length > 0 ? { ...item, ...Object.fromEntries(unset.map((key) => [key, undefined])) } : item;
}
