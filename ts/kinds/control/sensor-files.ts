// Sensors whose targets come from files, with one value for each of the problem's steps.
import * as z from "../../problem/zod.js";
import { show } from "../../common/errors.js";
import { Warnings, badFile, inFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { isObject } from "../../common/objects.js";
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
import { check, namesFile } from "../../problem/validate.js";
import type { NamedFile, Opener, Reading, With } from "../files.js";
import type { Json, Kind } from "../kind.js";
import { sensorSchema } from "./schema.js";
import type { Sensor, WithSeries } from "./types.js";

interface TargetFile extends NamedFile, TableOptions<string> {
  /** The column with this sensor's readings. By default it is the only one that could be meant. */
  column?: Column;
}

export type SensorFiles =
  readonly With<Sensor<WithSeries>, { target: TargetFile }>[] | (NamedFile & TableOptions<string>);

/** `sensors` as a table with all sensors, and a sensor's `target` as one column of a table. */
const sensorsFileSchema = object({ file: pathSchema, ...tableShape(READING_COLUMNS) });
const targetFileSchema = object({ file: pathSchema, column: columnSchema, ...tableShape(["time"]) });

export function sensorFilesSchema(): z.ZodMiniType {
  const sensor = object({ ...sensorSchema.shape, target: z.union([sensorSchema.shape.target, targetFileSchema]) });
  return z.optional(z.union([list(sensor), sensorsFileSchema]));
}

/** The steps of a problem over time. */
interface Grid {
  horizon: number;
  steps: number;
}

/** A reading this share of a step away from a step's end counts as taken there. */
const NEAR = 1e-3;

export function namesReadings({ sensors }: Record<string, unknown>): boolean {
  return Array.isArray(sensors) ? sensors.some((own) => isObject(own) && namesFile(own.target)) : namesFile(sensors);
}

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

function atStepEnds({ name, readings }: Series, { horizon, steps }: Grid, warnings: Warnings): number[] {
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
    warnings.add("A target lies between two readings, and was interpolated linearly", after.line);
    return before.value + ((after.value - before.value) * (time - before.time)) / (after.time - before.time);
  });
  if (last > 2 * horizon)
    warnings.add(`The readings go on to time ${show(last)}, but only those up to the horizon count`);
  return values;
}

/** `problem` says whether there are steps, and how many. */
export async function resolveReadings(
  given: unknown,
  problem: object,
  open: Opener,
): Promise<{ sensors: unknown[]; warnings: string[] }> {
  const { horizon, steps } = problem as Json;
  const grid =
    (horizon ?? steps) !== undefined
      ? { horizon: check(positive, horizon, ["horizon"]), steps: check(count, steps, ["steps"]) }
      : undefined;
  const [said, contents] = [new Set<string>(), new Map<string, FileContents>()];
  let taken = 0;
  const read = (
    { file, ...options }: ReadingOptions & { file: string },
    one: boolean,
  ): Promise<Record<string, unknown>[]> =>
    inFile(file, async () => {
      const [warnings, own] = [new Warnings(), contents.get(file) ?? (await open(file))];
      contents.set(file, own);
      const sensors = readSeries(decode(own, options.encoding, warnings), options, one, warnings).map((series) => {
        checkLimit("sensors", (taken += grid?.steps ?? 1), LIMITS.readings, "readings", "Use fewer sensors or steps.");
        const isTimed = grid && series.readings[0].time !== undefined;
        const target = isTimed ? atStepEnds(series, grid, warnings) : rowByRow(series, grid?.steps ?? 1);
        return {
          vertex: series.name,
          target: grid ? target : target[0],
          ...(series.weight !== undefined && { weight: series.weight }),
        };
      });
      for (const warning of warnings.list()) said.add(`${file}: ${warning}`);
      return sensors;
    });
  if (!Array.isArray(given))
    return { sensors: await read(check(sensorsFileSchema, given, ["sensors"]), false), warnings: [...said] };
  const sensors: unknown[] = [];
  for (const [s, sensor] of (given as unknown[]).entries()) {
    if (!isObject(sensor) || !namesFile(sensor.target)) sensors.push(sensor);
    else {
      const [{ target }] = await read(check(targetFileSchema, sensor.target, ["sensors", s, "target"]), true);
      sensors.push({ ...sensor, target });
    }
  }
  return { sensors, warnings: [...said] };
}

/** The problem with the readings that its sensors name. */
export async function withReadings(json: Json, kind: Kind<never>, { open, warnings }: Reading): Promise<Json> {
  if (!namesReadings(json)) return json;
  // The times of the steps must be sound before readings are taken at them.
  kind.validate({ ...json, sensors: undefined });
  const read = await resolveReadings(json.sensors, json, open);
  for (const warning of read.warnings) warnings.push(warning);
  return { ...json, sensors: read.sensors };
}
