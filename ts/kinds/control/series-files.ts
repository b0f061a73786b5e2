// Series and sensors that come from tables, with one value for each of the problem's steps.
import * as z from "../../problem/zod.js";
import { show } from "../../common/errors.js";
import { Warnings, badFile, inFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";

import { type ReadingOptions, type Series, readSeries } from "../../formats/readers/readings.js";
import { decode } from "../../formats/text/decode.js";
import {
  type Column,
  type FileContents,
  READING_COLUMNS,
  type TableOptions,
  columnSchema,
  pathSchema,
  tableShape,
} from "../../formats/text/options.js";
import { count, list, object, positive } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import type { NamedFile, Reading, With } from "../files.js";
import type { Json } from "../kind.js";
import { sensorSchema } from "./schema.js";
import type { Sensor, WithSeries } from "./types.js";

interface ColumnFile extends NamedFile, TableOptions<string> {
  /** The column with the values. By default it is the only one that could be meant. */
  column?: Column;
}

export type SensorFiles =
  readonly With<Sensor<WithSeries>, { target: ColumnFile }>[] | (NamedFile & TableOptions<string>);

/** `sensors` as a table with all sensors, and a series as one column of a table. */
const sensorsFileSchema = object({ file: pathSchema, ...tableShape(READING_COLUMNS) });
const columnFileSchema = object({ file: pathSchema, column: columnSchema, ...tableShape(["time"]) });

export function sensorFilesSchema(): z.ZodMiniType {
  const sensor = object({ ...sensorSchema.shape, target: z.union([sensorSchema.shape.target, columnFileSchema]) });
  return z.optional(z.union([list(sensor), sensorsFileSchema]));
}

export type Path = readonly (string | number)[];

/** The steps of a problem over time. */
interface Grid {
  horizon: number;
  steps: number;
}

/** A reading this share of a step away from a step's end counts as taken there. */
const NEAR = 1e-3;

function rowByRow({ name, readings }: Series, steps: number): number[] {
  if (readings.length !== steps) {
    const advice = steps > 1 ? 'Give one a step, or add a column "time".' : "A steady problem takes one.";
    throw badFile(`${show(name)} has ${String(readings.length)} readings, but needs ${String(steps)}. ${advice}`);
  }
  return readings.map(({ value, line }) => {
    if (value === undefined) throw badFile(`the reading of ${show(name)} is missing. Fill it in.`, line);
    return value;
  });
}

function atStepEnds({ name, readings }: Series, { horizon, steps }: Grid, noun: string, warnings: Warnings): number[] {
  const known = readings.flatMap(({ time = 0, value, line }) => (value === undefined ? [] : [{ time, value, line }]));
  known.sort((a, b) => a.time - b.time);
  const twice = known.find(({ time }, i) => i > 0 && time === known[i - 1].time);
  if (twice) throw badFile(`${show(name)} has two readings at the time ${show(twice.time)}. Keep one.`, twice.line);
  const [step, first, last] = [horizon / steps, known.at(0)?.time ?? NaN, known.at(-1)?.time ?? NaN];
  if (!(first <= step * (1 + NEAR) && last >= horizon - NEAR * step))
    throw badFile(
      `The readings of ${show(name)} ${known.length > 0 ? `go from time ${show(first)} to ${show(last)}` : "are all missing"}, but the steps end from ${show(step)} to ${show(horizon)}. Check the unit of time and the horizon.`,
    );
  let next = 0;
  const values = Array.from({ length: steps }, (_, k) => {
    const time = (k + 1) * step;
    while (next < known.length - 1 && known[next].time < time - NEAR * step) next++;
    const [before, after] = [known[Math.max(next - 1, 0)], known[next]];
    if (after.time <= time + NEAR * step || next === 0) return after.value;
    warnings.add(`A ${noun} lies between two readings, and was interpolated linearly`, after.line);
    return before.value + ((after.value - before.value) * (time - before.time)) / (after.time - before.time);
  });
  if (last > 2 * horizon)
    warnings.add(`The readings go on to time ${show(last)}, but only those up to the horizon count`);
  return values;
}

/** Reads the tables of one problem, each file once. */
export class SeriesFiles {
  readonly #contents = new Map<string, FileContents>();
  readonly #grid?: Grid;
  #taken = 0;

  /** `problem` says whether there are steps, and how many. */
  constructor(
    { horizon, steps }: Json,
    readonly reading: Reading,
  ) {
    if ((horizon ?? steps) !== undefined)
      this.#grid = { horizon: check(positive, horizon, ["horizon"]), steps: check(count, steps, ["steps"]) };
  }

  /** The series in the column that `given` names. */
  async column(given: unknown, path: Path): Promise<unknown> {
    const noun = path.at(-1) === "target" ? "target" : "value";
    return (await this.#read(check(columnFileSchema, given, path), noun, true))[0].target;
  }

  /** The sensors in the table that `given` names. */
  sensors(given: unknown, path: Path): Promise<Json[]> {
    return this.#read(check(sensorsFileSchema, given, path), "target", false);
  }

  #read({ file, ...options }: ReadingOptions & { file: string }, noun: string, one: boolean): Promise<Json[]> {
    const [grid, said] = [this.#grid, this.reading.warnings];
    return inFile(file, async () => {
      const [warnings, contents] = [new Warnings(), this.#contents.get(file) ?? (await this.reading.open(file))];
      this.#contents.set(file, contents);
      const sensors = readSeries(decode(contents, options.encoding, warnings), options, one, warnings).map((series) => {
        checkLimit(
          "sensors",
          (this.#taken += grid?.steps ?? 1),
          LIMITS.readings,
          "readings",
          "Use fewer sensors or steps.",
        );
        const isTimed = grid && series.readings[0].time !== undefined;
        const target = isTimed ? atStepEnds(series, grid, noun, warnings) : rowByRow(series, grid?.steps ?? 1);
        return {
          vertex: series.name,
          target: grid ? target : target[0],
          ...(series.weight !== undefined && { weight: series.weight }),
        };
      });
      for (const warning of warnings.list())
        if (!said.includes(`${file}: ${warning}`)) said.push(`${file}: ${warning}`);
      return sensors;
    });
  }
}
