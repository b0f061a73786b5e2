// The lists in which users give a plan, for both supply models.
import { invalid, show } from "../../common/errors.js";
import { isList, isObject } from "../../common/objects.js";

/** Visits a list of decisions with the index that each one's id has, and returns those indices. */
export function eachEntry(
  listed: unknown,
  key: string,
  find: (entry: Record<string, unknown>, path: string) => number,
  use: (entry: Record<string, unknown>, index: number, path: string) => void,
): Set<number> {
  const [entries, seen]: [unknown, Set<number>] = [listed ?? [], new Set()];
  if (!Array.isArray(entries)) throw invalid(key, `must be a list, but is ${show(entries)}.`);
  for (const [i, entry] of (entries as unknown[]).entries()) {
    const path = `${key}[${String(i)}]`;
    if (!isObject(entry)) throw invalid(path, `must be an object, but is ${show(entry)}.`);
    const index = find(entry, path);
    if (seen.has(index)) throw invalid(path, "repeats an earlier entry. Give each once.");
    seen.add(index);
    use(entry, index, path);
  }
  return seen;
}

export function fillSteps(target: Float64Array, given: unknown, path: string, least: number): void {
  if (isList(given) && given.length !== target.length)
    throw invalid(path, `must have ${String(target.length)} entries, one a step, but has ${String(given.length)}.`);
  for (let j = 0; j < target.length; j++) {
    const entry = isList(given) ? given[j] : given;
    const value = typeof entry === "boolean" ? Number(entry) : entry;
    if (!(typeof value === "number" && value >= least && value < Infinity))
      throw invalid(path, `must hold finite numbers of at least 0, but has ${show(value)}.`);
    target[j] = value;
  }
}
