// The files that a planned problem may name, and a plan as a table.
import * as z from "../../problem/zod.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { pathSchema } from "../../formats/text/options.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import { type ArcOptions, plannedArcOptionsShape, readArcs } from "../arcs/arc-table.js";
import { type Files, type NamedFile, type With, meansFile } from "../files.js";
import { type OrderOptions, orderOptionsShape, parseOrders } from "./order-table.js";
import { readPlanTable } from "./plan-table.js";
import { plannedSchema } from "./schema.js";
import type { PlannedProblem } from "./types.js";

export type PlannedFile = With<PlannedProblem, { network: NamedFile & ArcOptions; orders: NamedFile & OrderOptions }>;

const networkFileSchema = object({ file: pathSchema, ...plannedArcOptionsShape });
const ordersFileSchema = object({ file: pathSchema, ...orderOptionsShape });

export const plannedFiles: Files<PlannedProblem> = {
  schema() {
    const { shape } = plannedSchema();
    return object({
      ...shape,
      network: z.union([shape.network, networkFileSchema]),
      orders: z.optional(z.union([shape.orders, ordersFileSchema])),
    });
  },
  async resolve(json, reading) {
    const problem = { ...json };
    if (meansFile(json.network)) {
      const { file, ...options } = check(networkFileSchema, json.network, ["network"]);
      problem.network = (await reading.parse(file, (contents) => readArcs(contents, options, true))).network;
    }
    if (meansFile(json.orders)) {
      const { file, ...options } = check(ordersFileSchema, json.orders, ["orders"]);
      problem.orders = (await reading.parse(file, (contents) => parseOrders(contents, options))).orders;
    }
    return problem;
  },
  links: ({ network }) => network.arcs,
  readPlan({ network: { arcs }, steps }, text, warnings) {
    checkLimit("steps", arcs.length * steps, LIMITS.plannedArcSteps, "arcs × steps", "Use fewer steps.");
    return readPlanTable(
      text,
      arcs.map(({ id }) => id),
      steps,
      warnings,
    );
  },
};
