// The planned model's schema.
import * as z from "../../problem/zod.js";
import {
  type ShapeOf,
  count,
  expecting,
  filledList,
  id,
  lazily,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  positive,
  schedule,
  text,
} from "../../problem/schema-parts.js";
import { solverLimits, versioned } from "../../problem/schema.js";
import { supplyUnits } from "../arcs/schema.js";
import type { FreeInflow, PlannedArc, PlannedMaintenance } from "../arcs/types.js";
import type { Order, PlannedProblem } from "./types.js";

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
