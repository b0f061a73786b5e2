// The series of a problem's cost and rules. Each is sampled once, however many controls or vertices share it.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type Sampled, type TimeGrid, sampleSeries, sampledAt } from "../../problem/sampling.js";
import type { Series } from "../../problem/types.js";
import type { Bounds, WithSeries } from "./types.js";

export const ONLY_OVER_TIME = 'belongs to the kind "parabolic". Remove it.';

/** The values that an entry of a message stands for. */
export const valuesOf = ({ tables = [] }: Pick<Wasm.Cost, "tables">, entry: Wasm.Varying): Sampled =>
  typeof entry === "number" ? entry : tables[entry.table];

export const inStep = (step: number, ...values: Sampled[]): string =>
  values.some((own) => typeof own !== "number") ? ` in step ${String(step)}` : "";

export class Tables {
  readonly tables: Float64Array[] = [];
  readonly #known = new Map<Series, Wasm.Varying>();

  constructor(
    readonly grid: TimeGrid,
    readonly warnings: string[],
  ) {}

  add(given: Series, path: string): Wasm.Varying {
    if (typeof given === "number") return given;
    const known = this.#known.get(given);
    if (known !== undefined) return known;
    const advice = "Let controls share the problem's series, or use fewer steps.";
    checkLimit(path, (this.tables.length + 1) * (this.grid.steps ?? 1), LIMITS.readings, "values of series", advice);
    const values = sampleSeries(given, path, this.grid, this.warnings);
    const entry = typeof values === "number" ? values : { table: this.tables.push(values) - 1 };
    this.#known.set(given, entry);
    return entry;
  }

  /** The finite limits of a state bound or a constraint, which holds from the step `first` up to the one before `end`. */
  addLimits(
    given: Bounds<WithSeries>,
    path: string,
    first: number,
    end: number,
  ): Pick<Wasm.StateBound, "lower" | "upper"> {
    if (given.lower === undefined && given.upper === undefined)
      throw invalid(path, "bounds nothing. Give lower, upper or both.");
    const [lower, upper] = [
      this.add(given.lower ?? -Infinity, `${path}.lower`),
      this.add(given.upper ?? Infinity, `${path}.upper`),
    ];
    const [lows, highs] = [valuesOf(this, lower), valuesOf(this, upper)];
    const areNumbers = typeof lows === "number" && typeof highs === "number";
    for (let k = first; k < (areNumbers ? first + 1 : end); k++) {
      const [low, high] = [sampledAt(lows, k), sampledAt(highs, k)];
      if (low > high)
        throw invalid(
          path,
          `the bounds are crossed${inStep(k, lows, highs)}: lower ${show(low)} is above upper ${show(high)}.`,
        );
    }
    return { ...(lower !== -Infinity && { lower }), ...(upper !== Infinity && { upper }) };
  }
}
