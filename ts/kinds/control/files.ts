// The files that a problem with controls at vertices may name, in itself and in its scenarios.
import * as z from "../../problem/zod.js";
import { Warnings } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import { decode } from "../../formats/text/decode.js";
import { parseStrictJson } from "../../formats/text/json.js";
import { pathSchema } from "../../formats/text/options.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type NamedFile, type Reading, type With, meansFile } from "../files.js";
import type { Json } from "../kind.js";
import { scenariosOf } from "./schema.js";
import { type Path, type SensorFiles, SeriesFiles, sensorFilesSchema } from "./series-files.js";

type Named<Whole, Graph> = With<Whole, { graph: Graph; sensors: SensorFiles; initial: NamedFile }>;

/** A problem as a file may state it. */
export type ControlFile<Whole, Graph> = Whole extends { scenarios?: readonly (infer Scenario)[] }
  ? Named<Omit<Whole, "scenarios">, Graph> & {
      /** Variants of the problem that share the controls. By default it has none. */
      scenarios?: readonly Named<Scenario, Graph>[];
    }
  : never;

/** The keys that take a series. A star stands for each entry of a list or a record. */
const SERIES = [
  ...["price", "nominal", "lower", "upper"].flatMap((key) => [key, `controls.*.${key}`]),
  ...["lower", "upper"].flatMap((key) => [`stateBounds.*.${key}`, `constraints.*.${key}`]),
  ...["fixed.*", "lumped.*.source", "sensors.*.target", "sensors.*.weight", "sourceSchedule", "targetSchedule"],
];

const stateFileSchema = object({ file: pathSchema });

type Load = (given: unknown, path: Path) => Promise<unknown>;

/** Loads each file that is named at `keys` below `value`. What names none stays the same object. */
async function loaded(value: unknown, keys: readonly string[], path: Path, load: Load): Promise<unknown> {
  if (keys.length === 0) return meansFile(value) ? load(value, path) : value;
  if (typeof value !== "object" || value === null) return value;
  let copy: object | undefined;
  for (const [key, entry] of Object.entries(value) as [string, unknown][]) {
    if (typeof entry !== "object" || (keys[0] !== "*" && keys[0] !== key)) continue;
    const own = await loaded(entry, keys.slice(1), [...path, Array.isArray(value) ? Number(key) : key], load);
    if (own !== entry)
      Object.defineProperty((copy ??= Array.isArray(value) ? value.slice() : { ...value }), key, { value: own });
  }
  return copy ?? value;
}

export async function withFiles(json: Json, reading: Reading, graph: Load): Promise<Json> {
  let tables: SeriesFiles | undefined;
  const series = (): SeriesFiles => (tables ??= new SeriesFiles(json, reading));
  const state: Load = async (given, path) => {
    const parse = (contents: Parameters<typeof decode>[0]): { state: unknown; warnings: string[] } => ({
      state: parseStrictJson(decode(contents, undefined, new Warnings())),
      warnings: [],
    });
    return (await reading.parse(check(stateFileSchema, given, path).file, parse)).state;
  };
  const places: [string, Load][] = [
    ["graph", graph],
    ["initial", state],
    ["sensors", (given, path) => series().sensors(given, path)],
    ...SERIES.map((keys): [string, Load] => [keys, (given, path) => series().column(given, path)]),
  ];
  let resolved: unknown = json;
  for (const [keys, load] of places)
    for (const within of ["", "scenarios.*."]) resolved = await loaded(resolved, (within + keys).split("."), [], load);
  return isObject(resolved) ? resolved : json;
}

/** The schema of a problem file, whose `graph` may be such a file. The build adds the columns for series. */
export function fileSchemaOf(
  { shape }: z.ZodMiniObject,
  graphFile: z.ZodMiniType,
  scenarioKeys: readonly string[],
): z.ZodMiniType {
  const initial = "initial" in shape && { initial: z.optional(z.union([shape.initial, stateFileSchema])) };
  const own = { ...shape, ...initial, graph: z.union([shape.graph, graphFile]), sensors: sensorFilesSchema() };
  return object({ ...own, scenarios: scenariosOf(own, scenarioKeys) });
}
