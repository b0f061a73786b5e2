import { invalid, show } from "../common/errors.js";

/** A list with one finite number for each step. */
export function checkedSteps(entries: unknown[], path: string, steps: number): number[] {
  const stray = entries.findIndex((entry) => !Number.isFinite(entry));
  if (stray >= 0)
    throw invalid(
      `${path}[${String(stray)}]`,
      `must be a finite number like the other entries, but is ${show(entries[stray])}.`,
    );
  if (entries.length !== steps) {
    const advice = entries.length === steps + 1 ? " Leave out the value at time 0." : "";
    throw invalid(
      path,
      `must have ${String(steps)} ${steps > 1 ? "values, one a step" : "value"}, but has ${String(entries.length)}.${advice}`,
    );
  }
  return entries as number[];
}
