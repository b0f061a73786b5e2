// The file that a problem of the paper's supply model may name.
import * as z from "../../problem/zod.js";
import { pathSchema } from "../../formats/text/options.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type ArcOptions, arcOptionsShape, readArcs } from "../arcs/arc-table.js";
import { type Files, type NamedFile, type With, meansFile } from "../files.js";
import { supplySchema } from "./schema.js";
import type { SupplyProblem } from "./types.js";

export type SupplyFile = With<SupplyProblem, { network: NamedFile & ArcOptions }>;

const networkFileSchema = object({ file: pathSchema, ...arcOptionsShape });

export const supplyFiles: Files<SupplyProblem> = {
  schema() {
    const { shape } = supplySchema();
    return object({ ...shape, network: z.union([shape.network, networkFileSchema]) });
  },
  async resolve(json, reading) {
    // The error for another `model` says more than one about a column would.
    if (!meansFile(json.network) || json.model !== undefined) return json;
    const { file, ...options } = check(networkFileSchema, json.network, ["network"]);
    return { ...json, network: (await reading.parse(file, (contents) => readArcs(contents, options, false))).network };
  },
  links: ({ network }) => network.arcs,
};
