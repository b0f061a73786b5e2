// The schema of the paper's supply model.
import * as z from "../../problem/zod.js";
import {
  type ShapeOf,
  count,
  expecting,
  filledList,
  id,
  lazily,
  nonNegative,
  object,
  oneOf,
  positive,
  schedule,
  text,
} from "../../problem/schema-parts.js";
import { solverLimits, versioned } from "../../problem/schema.js";
import { supplyUnits } from "../arcs/schema.js";
import type { FreeInflow } from "../arcs/types.js";
import type { Arc, SupplyProblem, SupplySolver } from "./types.js";

export const inflowSchema = lazily(() =>
  z.union(
    [
      schedule(nonNegative),
      object({
        lower: z.optional(schedule(nonNegative)),
        upper: schedule(nonNegative),
        total: z.optional(nonNegative),
      } satisfies ShapeOf<FreeInflow>),
    ],
    expecting('a schedule, or {"lower", "upper", "total"}'),
  ),
);

export const supplySchema = lazily(() => {
  const network = object({
    arcs: filledList(
      object({
        id,
        from: id,
        to: id,
        capacity: schedule(nonNegative),
        length: z.optional(positive),
        velocity: z.optional(positive),
        buffer: z.optional(nonNegative),
        maintenance: z.optional(object({ duration: nonNegative })),
        switching: z.optional(
          object({
            minUp: z.optional(nonNegative),
            minDown: z.optional(nonNegative),
            runningCost: z.optional(nonNegative),
          }),
        ),
      } satisfies ShapeOf<Arc>),
    ),
  });

  const inventory = { kind: oneOf("inventory") };
  const squaredInventory = { kind: oneOf("squaredInventory") };
  const throughput = {
    kind: oneOf("throughput"),
    arcs: filledList(id),
    weight: z.optional(oneOf("uniform", "harmonic")),
  };
  const tracking = { kind: oneOf("tracking"), arcs: filledList(id), demand: schedule(nonNegative) };
  const factor = z.optional(nonNegative);
  const simpleKinds = '"inventory", "squaredInventory", "throughput" or "tracking"';
  const term = z.discriminatedUnion(
    "kind",
    [
      object({ ...inventory, factor }),
      object({ ...squaredInventory, factor }),
      object({ ...throughput, factor }),
      object({ ...tracking, factor }),
    ],
    expecting(`of the kind ${simpleKinds}`),
  );

  return object({
    kind: oneOf("supply"),
    ...versioned,
    network: network,
    inflow: z.record(text, inflowSchema(), expecting("an object of inflows by vertex id")),
    units: supplyUnits,
    horizon: positive,
    steps: z.optional(count),
    epsilon: z.optional(positive),
    cells: z.optional(count),
    objective: z.discriminatedUnion(
      "kind",
      [
        object(inventory),
        object(squaredInventory),
        object(throughput),
        object(tracking),
        object({ kind: oneOf("sum"), terms: filledList(term) }),
      ],
      expecting(`of the kind "sum", ${simpleKinds}`),
    ),
    solver: z.optional(
      object({
        method: z.optional(oneOf("auto", "adjoint", "steepest", "mip")),
        ...solverLimits,
      } satisfies ShapeOf<SupplySolver>),
    ),
  } satisfies ShapeOf<SupplyProblem>);
});
