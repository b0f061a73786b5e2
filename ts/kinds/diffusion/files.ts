// The files that a diffusion problem may name.
import * as z from "../../problem/zod.js";
import { inFile } from "../../common/file-errors.js";
import { parseGraph } from "../../formats/networks.js";
import { type GraphOptions, graphOptionsShape, pathSchema } from "../../formats/text/options.js";
import { graphSchema } from "../../graph/schema.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type SensorFiles, sensorFilesSchema, withReadings } from "../control/sensor-files.js";
import { type Files, type NamedFile, type Reading, type With, meansFile } from "../files.js";
import type { Json, Kind } from "../kind.js";
import { elliptic, parabolic } from "./kind.js";
import { ellipticSchema, parabolicSchema } from "./schema.js";
import type { DiffusionProblem, DiffusionStatement } from "./types.js";
import type { WithSeries } from "../control/types.js";

interface GraphFile extends NamedFile, GraphOptions {
  /** The path of a second file with the vertices' positions, for Matrix Market, TNTP or DIMACS. By default there is none. */
  coordinates?: string;
}

export type DiffusionFile = With<DiffusionProblem<WithSeries>, { graph: GraphFile; sensors: SensorFiles }>;

const graphFileSchema = object({ file: pathSchema, coordinates: z.optional(pathSchema), ...graphOptionsShape });

async function withGraph(json: Json, reading: Reading): Promise<Json> {
  if (!meansFile(json.graph)) return json;
  const { file, coordinates, ...options } = check(graphFileSchema, json.graph, ["graph"]);
  const positions = coordinates === undefined ? undefined : await inFile(coordinates, () => reading.open(coordinates));
  const { graph } = await reading.parse(file, (contents) =>
    parseGraph(contents, { ...options, name: file, coordinates: positions }),
  );
  return { ...json, graph };
}

function filesOf(kind: Kind<never>, schema: () => z.ZodMiniObject): Files<DiffusionStatement> {
  return {
    schema: () =>
      object({ ...schema().shape, graph: z.union([graphSchema, graphFileSchema]), sensors: sensorFilesSchema() }),
    resolve: async (json, reading) => withReadings(await withGraph(json, reading), kind, reading),
    links: ({ graph }, json) => (graph === json.graph ? graph.edges : []),
  };
}

export const ellipticFiles = filesOf(elliptic, ellipticSchema);
export const parabolicFiles = filesOf(parabolic, parabolicSchema);
