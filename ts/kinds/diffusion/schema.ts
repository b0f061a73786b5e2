// The schemas of diffusion problems.
import * as z from "../../problem/zod.js";
import { fieldSchema, fieldsShape, graphSchema } from "../../graph/schema.js";
import {
  type ShapeOf,
  count,
  expecting,
  lazily,
  list,
  nonNegative,
  object,
  oneOf,
  positive,
  text,
} from "../../problem/schema-parts.js";
import { series, solverLimits, unitsSchema, versioned } from "../../problem/schema.js";
import { controlKeysShape, controlSettings, controlWith, fixedSchema } from "../control/schema.js";
import type { DiffusionSolver, DiffusionStatement, EllipticProblem, Lumped, ParabolicProblem } from "./types.js";
import type { WithSeries } from "../control/types.js";

export const lumpedSchema = object({
  storage: z.optional(nonNegative),
  reaction: z.optional(nonNegative),
  source: z.optional(series),
} satisfies ShapeOf<Lumped<WithSeries>>);

const diffusionShape = lazily(() => ({
  ...versioned,
  ...fieldsShape,
  graph: graphSchema,
  units: unitsSchema,
  mesh: z.optional(
    z.union(
      [object({ intervals: count }), object({ maxStep: positive }), oneOf("exact")],
      expecting('{"intervals": n}, {"maxStep": h} or "exact"'),
    ),
  ),
  ...controlKeysShape,
  controls: z.optional(list(controlWith(controlSettings))),
  fixed: fixedSchema,
  lumped: z.optional(z.record(text, lumpedSchema, expecting("an object of terms by vertex id"))),
  solver: z.optional(
    object({
      method: z.optional(oneOf("auto", "cg", "minres", "gmres")),
      preconditioner: z.optional(oneOf("S1", "S2", "S3", "none")),
      restart: z.optional(count),
      ...solverLimits,
    } satisfies ShapeOf<DiffusionSolver>),
  ),
}));

export const ellipticSchema = lazily(() =>
  object({ kind: oneOf("elliptic"), ...diffusionShape() } satisfies ShapeOf<
    DiffusionStatement<EllipticProblem<WithSeries>>
  >),
);

export const parabolicSchema = lazily(() =>
  object({
    kind: oneOf("parabolic"),
    ...diffusionShape(),
    initial: z.optional(fieldSchema),
    sourceSchedule: z.optional(series),
    targetSchedule: z.optional(series),
    horizon: positive,
    steps: count,
    timeOrder: z.optional(z.literal([1, 2], expecting("1 or 2"))),
  } satisfies ShapeOf<DiffusionStatement<ParabolicProblem<WithSeries>>>),
);
