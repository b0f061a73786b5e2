// The files that a transport problem may name.
import * as z from "../../problem/zod.js";
import { parseText } from "../../formats/text/decode.js";
import { type GraphOptions, graphOptionsShape, pathSchema } from "../../formats/text/options.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type SensorFiles, sensorFilesSchema, withReadings } from "../control/sensor-files.js";
import { type Files, type NamedFile, type Reading, type With, meansFile } from "../files.js";
import type { Json } from "../kind.js";
import { transport } from "./kind.js";
import { transportSchema } from "./schema.js";
import type { TransportStatement } from "./types.js";

export type TransportFile = With<
  TransportStatement,
  { graph: NamedFile & Pick<GraphOptions, "encoding">; sensors: SensorFiles }
>;

const modelFileSchema = object({ file: pathSchema, encoding: graphOptionsShape.encoding });

async function withModel(json: Json, reading: Reading): Promise<Json> {
  if (!meansFile(json.graph)) return json;
  const { file, encoding } = check(modelFileSchema, json.graph, ["graph"]);
  const { text: inp } = await reading.parse(file, (contents) => parseText(contents, { encoding }));
  return { ...json, graph: { inp } };
}

export const transportFiles: Files<TransportStatement> = {
  schema() {
    const { shape } = transportSchema();
    return object({ ...shape, graph: z.union([shape.graph, modelFileSchema]), sensors: sensorFilesSchema() });
  },
  resolve: async (json, reading) => withReadings(await withModel(json, reading), transport, reading),
  links: ({ graph }) => ("edges" in graph ? graph.edges : []),
};
