import { invalid } from "../common/errors.js";
import type { Schedule } from "./types.js";

/** Fills `values` with the schedule at the times (first + i)·step. */
export function sampleSchedule(
  schedule: Schedule,
  path: string,
  step: number,
  first: number,
  values: Float64Array,
): Float64Array {
  if (typeof schedule === "number") return values.fill(schedule);
  let i = 0;
  schedule.forEach(({ until, value }, piece) => {
    if (piece > 0 && until <= schedule[piece - 1].until) {
      throw invalid(
        `${path}[${String(piece)}].until`,
        "must be later than the piece before it. List the pieces in rising order.",
      );
    }
    const end = until * (1 + 1e-12);
    while (i < values.length && (first + i) * step <= end) values[i++] = value;
  });
  return values.fill(0, i);
}
