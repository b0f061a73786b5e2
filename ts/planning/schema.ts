// The planned model's schema, and the keys that only one of the two supply models takes.
import * as z from "../problem/zod.js";
import { invalid, show } from "../common/errors.js";
import {
  count,
  expecting,
  filledList,
  id,
  isObject,
  lazily,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  positive,
  schedule,
  type ShapeOf,
  text,
} from "../problem/schema-parts.js";
import { solverLimits, supplyUnits, versioned } from "../problem/schema.js";
import type { FreeInflow } from "../problem/types.js";
import type { Order, PlannedArc, PlannedMaintenance, PlannedProblem } from "./types.js";

const limit = z.union([nonNegative, z.custom<number>((value) => value === Infinity)], expecting("a number"));

const network = lazily(() =>
  object({
    arcs: filledList(
      object({
        id,
        from: id,
        to: id,
        capacity: z.optional(schedule(limit)),
        length: z.optional(nonNegative),
        velocity: z.optional(positive),
        buffer: z.optional(limit),
        stock: z.optional(nonNegative),
        cost: z.optional(number),
        maintenance: z.optional(
          object({
            duration: nonNegative,
            earliest: z.optional(nonNegative),
            latest: z.optional(nonNegative),
          } satisfies ShapeOf<PlannedMaintenance>),
        ),
      } satisfies ShapeOf<PlannedArc>),
    ),
  }),
);

export const plannedInflowSchema = lazily(() =>
  z.union(
    [
      schedule(nonNegative),
      object({
        lower: z.optional(schedule(nonNegative)),
        upper: schedule(limit),
        total: z.optional(nonNegative),
      } satisfies ShapeOf<FreeInflow>),
    ],
    expecting('a schedule, or {"lower", "upper", "total"}'),
  ),
);

export const plannedSchema = lazily(() =>
  object({
    kind: oneOf("supply"),
    model: oneOf("planned"),
    ...versioned,
    network: network(),
    inflow: z.optional(z.record(text, plannedInflowSchema(), expecting("an object of inflows by vertex id"))),
    orders: z.optional(list(object({ vertex: id, due: nonNegative, quantity: nonNegative } satisfies ShapeOf<Order>))),
    units: supplyUnits,
    horizon: positive,
    steps: count,
    crews: z.optional(z.int(expecting("a whole number")).check(z.minimum(0, expecting("at least 0")))),
    objective: object({
      kind: oneOf("cost"),
      holding: z.optional(nonNegative),
      backlog: z.optional(nonNegative),
    }),
    solver: z.optional(object({ method: z.optional(oneOf("auto", "mip")), ...solverLimits })),
  } satisfies ShapeOf<PlannedProblem>),
);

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
