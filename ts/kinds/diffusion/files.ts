// The files that a diffusion problem may name.
import * as z from "../../problem/zod.js";
import { inFile } from "../../common/file-errors.js";
import { parseGraph } from "../../formats/networks.js";
import { type GraphOptions, graphOptionsShape, pathSchema } from "../../formats/text/options.js";
import type { Graph } from "../../graph/types.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type ControlFile, fileSchemaOf, withFiles } from "../control/files.js";
import type { Path } from "../control/series-files.js";
import type { Files, NamedFile, Reading } from "../files.js";
import { ellipticSchema, parabolicSchema } from "./schema.js";
import { type DiffusionProblem, type DiffusionStatement, SCENARIO_KEYS } from "./types.js";
import type { WithSeries } from "../control/types.js";

interface GraphFile extends NamedFile, GraphOptions {
  /** The path of a second file with the vertices' positions, for Matrix Market, TNTP or DIMACS. By default there is none. */
  coordinates?: string;
}

export type DiffusionFile = ControlFile<DiffusionProblem<WithSeries>, GraphFile>;

const graphFileSchema = object({ file: pathSchema, coordinates: z.optional(pathSchema), ...graphOptionsShape });

async function readGraph(given: unknown, path: Path, reading: Reading): Promise<Graph> {
  const { file, coordinates, ...options } = check(graphFileSchema, given, path);
  const positions = coordinates === undefined ? undefined : await inFile(coordinates, () => reading.open(coordinates));
  return (
    await reading.parse(file, (contents) => parseGraph(contents, { ...options, name: file, coordinates: positions }))
  ).graph;
}

function filesOf(schema: () => z.ZodMiniObject): Files<DiffusionStatement> {
  return {
    schema: () => fileSchemaOf(schema(), graphFileSchema, SCENARIO_KEYS),
    resolve: (json, reading) => withFiles(json, reading, (given, path) => readGraph(given, path, reading)),
    links: ({ graph }, json) => (graph === json.graph ? graph.edges : []),
  };
}

export const ellipticFiles = filesOf(ellipticSchema);
export const parabolicFiles = filesOf(parabolicSchema);
