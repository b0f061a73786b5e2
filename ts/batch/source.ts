// What a program gives a batch, checked.
import { checkedKind } from "../api/kinds.js";
import { checkedSelection } from "../api/selection.js";
import type { EveryProblem } from "../api/types.js";
import { invalid } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { checkCallbacks } from "../problem/validate.js";
import { withSnapshots } from "../api/kinds.js";
import { copyOf } from "./copy.js";
import type { Delivery } from "./messages.js";
import type { Batch } from "./stream.js";
import type { CommonBatchOptions, Many, SelectOption } from "./types.js";

function isMany(value: unknown): value is Many<unknown> {
  return typeof value === "object" && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

/** A checked copy of the problem that variations apply to. */
export function baseOf(problem: unknown): EveryProblem {
  checkedKind(problem);
  return copyOf(withSnapshots(problem as EveryProblem));
}

function openSource(source: unknown): { items: Many<unknown>; base?: EveryProblem } {
  if (isMany(source)) return { items: source };
  if (!isObject(source) || !isMany(source.variations))
    throw invalid("source", "must be an iterable of problems, or { problem, variations }.");
  return { items: source.variations, base: baseOf(source.problem) };
}

/** The part of a batch that a program states. */
export function statedBatch(
  source: unknown,
  options: CommonBatchOptions & SelectOption<string>,
  asText: boolean,
): Omit<Batch<unknown>, "executor"> & { delivery: Delivery } {
  const [{ items, base }, { signal, onProgress }] = [openSource(source), options];
  checkCallbacks(options);
  const delivery = { asText, select: checkedSelection(options.select) };
  return { items, taskOf: (item) => ({ item: withSnapshots(item), base, delivery }), signal, onProgress, delivery };
}
