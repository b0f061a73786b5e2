// What the schemas of the two supply models share, and the keys that only one of them takes.
import * as z from "../../problem/zod.js";
import { invalid, show } from "../../common/errors.js";
import { isObject } from "../../common/objects.js";
import { type ShapeOf, object } from "../../problem/schema-parts.js";
import { unitLabel } from "../../problem/schema.js";
import type { SupplyUnits } from "./types.js";

export const supplyUnits = z.optional(object({ time: unitLabel, amount: unitLabel } satisfies ShapeOf<SupplyUnits>));

/** By where they stand: in the problem, on an arc, in its maintenance, or as the objective's kind. */
const OWN_KEYS = {
  planned: { problem: ["orders", "crews"], arc: ["stock", "cost"], job: ["earliest", "latest"], kinds: ["cost"] },
  paper: {
    problem: ["epsilon", "cells"],
    arc: ["switching"],
    job: [],
    kinds: ["inventory", "squaredInventory", "throughput", "tracking", "sum"],
  },
};

/** Without this, such a key would only be called unknown. */
export function refuseOtherModel(problem: Record<string, unknown>): void {
  if (problem.model !== undefined && problem.model !== "planned")
    throw invalid("model", `must be "planned" or be left out, but is ${show(problem.model)}.`);
  const [foreign, complaint] =
    problem.model === "planned"
      ? [
          OWN_KEYS.paper,
          `belongs to the paper's model, and the planned one cannot take it. Leave out either this or "model".`,
        ]
      : [OWN_KEYS.planned, 'belongs to the planned model. To use it, add "model": "planned" to the problem.'];
  const refuse = (owner: unknown, keys: string[], path: string): void => {
    const key = keys.find((key) => isObject(owner) && owner[key] !== undefined);
    if (key !== undefined) throw invalid(path + key, complaint);
  };
  refuse(problem, foreign.problem, "");
  const { network, objective } = problem;
  if (isObject(network) && Array.isArray(network.arcs))
    network.arcs.forEach((arc: unknown, e) => {
      refuse(arc, foreign.arc, `network.arcs[${String(e)}].`);
      refuse(isObject(arc) && arc.maintenance, foreign.job, `network.arcs[${String(e)}].maintenance.`);
    });
  if (isObject(objective) && foreign.kinds.some((kind) => kind === objective.kind))
    throw invalid("objective.kind", `${show(objective.kind)} ${complaint}`);
}
