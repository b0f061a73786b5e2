import { invalid } from "../common/errors.js";
import type { Schedule } from "./types.js";

export function checkRising(pieces: Exclude<Schedule, number>, path: string): void {
  const piece = pieces.findIndex(({ until }, i) => i > 0 && until <= pieces[i - 1].until);
  if (piece >= 0)
    throw invalid(
      `${path}[${String(piece)}].until`,
      "must be later than the piece before it. List the pieces in rising order.",
    );
}

/** The schedule at `share` of the way through each of `steps` equal steps. */
export function sampleSchedule(
  schedule: Schedule,
  path: string,
  horizon: number,
  steps: number,
  share = 1,
): Float64Array {
  const values = new Float64Array(steps);
  if (typeof schedule === "number") return values.fill(schedule);
  checkRising(schedule, path);
  let k = 0;
  for (const { until, value } of schedule)
    while (k < steps && (k + share) * (horizon / steps) <= until * (1 + 1e-12)) values[k++] = value;
  return values;
}
