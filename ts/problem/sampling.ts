// A series as the steps see it, and whether they do it justice.
import { invalid, show } from "../common/errors.js";
import { checkRising, sampleSchedule } from "./schedule.js";
import { checkedSteps } from "./series.js";
import type { Schedule, Series } from "./types.js";

/** A steady problem has neither. */
export interface TimeGrid {
  horizon?: number;
  steps?: number;
  /** The steps that the problem states are each cut into so many of `steps`. */
  split?: number;
}

/** One value for all steps, or one for each. */
export type Sampled = number | Float64Array;

export const sampledAt = (values: Sampled, step: number): number =>
  typeof values === "number" ? values : values[step];

type Pieces = Exclude<Schedule, number>;

/** The steps distort a piece if they change its duration by this share, and the value by that share of the range. */
const [DURATION_ERROR, VALUE_ERROR] = [0.25, 0.1];
/** So many periods are searched for a distorted piece. */
const SEARCHED_PERIODS = 1000;
/** Times that differ by this share are equal. */
const ROUND_OFF = 1e-12;

/** From 0 to `end`, without empty pieces, and with equal neighbours joined. */
function covering(pieces: Pieces, end: number): Pieces {
  const joined: Pieces[number][] = [];
  for (const { until, value } of [...pieces, { until: end, value: 0 }]) {
    if (until <= 0 || (joined.at(-1)?.until ?? 0) >= end * (1 - ROUND_OFF)) continue;
    if (joined.at(-1)?.value === value) joined.pop();
    joined.push({ until: Math.min(until, end), value });
  }
  return joined;
}

function sampleRepeating(pieces: Pieces, every: number, step: number, steps: number, share: number): Float64Array {
  let [period, piece] = [0, 0];
  return new Float64Array(steps).map((_, k) => {
    const time = (k + share) * step * (1 - ROUND_OFF);
    const now = Math.ceil(time / every) - 1;
    if (now !== period) [period, piece] = [now, 0];
    while (piece < pieces.length - 1 && pieces[piece].until < time - period * every) piece++;
    return pieces[piece].value;
  });
}

/** The first piece that the steps miss or distort, in words. `pieces` cover one period. */
function distortion(
  pieces: Pieces,
  every: number,
  horizon: number,
  values: Float64Array,
  share: number,
): string | undefined {
  const step = horizon / values.length;
  const [least, most] = pieces.reduce(
    ([low, high], { value }) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
  const stepsUpTo = (time: number): number => Math.floor((time / step) * (1 + ROUND_OFF) - share) + 1;
  const periods = pieces.length > 1 ? Math.min(Math.ceil((horizon / every) * (1 - ROUND_OFF)), SEARCHED_PERIODS) : 0;
  for (let period = 0; period < periods; period++)
    for (const [i, { until, value }] of pieces.entries()) {
      const [from, to] = [
        period * every + (i > 0 ? pieces[i - 1].until : 0),
        Math.min(period * every + until, horizon),
      ];
      if (from >= horizon * (1 - ROUND_OFF)) break;
      const taken = stepsUpTo(to) - stepsUpTo(from);
      const beside = (by: number): number =>
        pieces[
          periods > 1 ? (i + by + pieces.length) % pieces.length : Math.max(0, Math.min(i + by, pieces.length - 1))
        ].value;
      const others = taken === 0 ? [values[Math.min(stepsUpTo(to), values.length - 1)]] : [beside(-1), beside(1)];
      if (Math.abs(taken * step - (to - from)) <= DURATION_ERROR * (to - from)) continue;
      if (others.every((other) => Math.abs(other - value) <= VALUE_ERROR * (most - least))) continue;
      const [start, end, length, lasts] = [from, to, step, taken * step].map((time) =>
        show(Number(time.toPrecision(6))),
      );
      const piece = `its value ${show(value)} from time ${start} to ${end}`;
      return `steps of ${length} ${taken === 0 ? `miss ${piece}` : `make ${piece} last for ${lasts}`}`;
    }
  return undefined;
}

/** The series at `share` of the way through each step. A piece that the steps miss or distort gives a warning. */
export function sampleSeries(given: Series, path: string, grid: TimeGrid, warnings: string[], share = 1): Sampled {
  if (typeof given === "number") return given;
  const { horizon = 1, steps = 1, split = 1 } = grid;
  const isRepeating = "pieces" in given;
  if (!isRepeating && (given.length === 0 || !Array.from<unknown>(given).every((entry) => typeof entry === "object"))) {
    const values = checkedSteps(Array.from<unknown>(given), path, steps / split);
    return steps === 1 ? values[0] : new Float64Array(steps).map((_, k) => values[Math.floor(k / split)]);
  }
  if (grid.steps === undefined) throw invalid(path, "is a schedule, but the problem is steady. Give one number.");
  const [stated, every] = isRepeating ? [given.pieces, given.every] : [given as Pieces, horizon];
  if (typeof stated === "number") return stated;
  checkRising(stated, isRepeating ? `${path}.pieces` : path);
  const late = isRepeating ? stated.findIndex((_, i) => i > 0 && stated[i - 1].until >= every) : -1;
  if (late >= 0)
    throw invalid(
      `${path}.pieces[${String(late)}]`,
      `starts after the period of ${show(every)} has ended. Give its times in the unit of every, from the start of a period.`,
    );
  const pieces = covering(stated, every);
  const values = isRepeating
    ? sampleRepeating(pieces, every, horizon / steps, steps, share)
    : sampleSchedule(stated, path, horizon, steps, share);
  const fault = distortion(pieces, every, horizon, values, share);
  if (fault) warnings.push(`${path}: ${fault}. Use more steps, so that they end where its pieces do.`);
  return values;
}
