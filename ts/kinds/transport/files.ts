// The files that a transport problem may name.
import { encodingOf, parseText } from "../../formats/text/decode.js";
import { asciiEncoding } from "../../formats/text/encode.js";
import { type GraphOptions, graphOptionsShape, pathSchema } from "../../formats/text/options.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type ControlFile, fileSchemaOf, withFiles } from "../control/files.js";
import type { Files, NamedFile } from "../files.js";
import { transportSchema } from "./schema.js";
import { SCENARIO_KEYS, type TransportStatement } from "./types.js";

export type TransportFile = ControlFile<TransportStatement, NamedFile & Pick<GraphOptions, "encoding">>;

const modelFileSchema = object({ file: pathSchema, encoding: graphOptionsShape.encoding });

export const transportFiles: Files<TransportStatement> = {
  schema: () => fileSchemaOf(transportSchema(), modelFileSchema, SCENARIO_KEYS),
  resolve: (json, reading) =>
    withFiles(json, reading, async (given, path) => {
      const { file, encoding } = check(modelFileSchema, given, path);
      const { text, own } = await reading.parse(file, (contents) => ({
        ...parseText(contents, { encoding }),
        own: asciiEncoding(encodingOf(contents, encoding) ?? "utf-8") ?? "utf-8",
      }));
      return { inp: text, ...(own !== "utf-8" && { encoding: own }) };
    }),
  links: ({ graph }) => ("edges" in graph ? graph.edges : []),
};
