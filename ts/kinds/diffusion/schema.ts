// The schemas of diffusion problems.
import * as z from "../../problem/zod.js";
import { fieldSchema, fieldsShape, graphSchema } from "../../graph/schema.js";
import {
  type ShapeOf,
  count,
  expecting,
  flag,
  lazily,
  list,
  nonNegative,
  object,
  oneOf,
  positive,
  text,
} from "../../problem/schema-parts.js";
import { series, solverLimits, unitsSchema, versioned } from "../../problem/schema.js";
import {
  controlKeysShape,
  controlSettings,
  controlWith,
  fixedSchema,
  scenariosOf,
  startSchema,
  warmStart,
} from "../control/schema.js";
import {
  type DiffusionSolver,
  type DiffusionStatement,
  type EllipticProblem,
  type Lumped,
  type ParabolicProblem,
  SCENARIO_KEYS,
} from "./types.js";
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
      ...warmStart,
    } satisfies ShapeOf<DiffusionSolver>),
  ),
}));

export const ellipticSchema = lazily(() =>
  object({
    kind: oneOf("elliptic"),
    ...diffusionShape(),
    scenarios: scenariosOf<never>(diffusionShape(), SCENARIO_KEYS),
  } satisfies ShapeOf<DiffusionStatement<EllipticProblem<WithSeries>>>),
);

export const parabolicSchema = lazily(() => {
  const shape = {
    ...diffusionShape(),
    initial: z.optional(
      z.union(
        [fieldSchema, startSchema],
        expecting("a finite number, a list of samples, a formula, a function or an earlier state"),
      ),
    ),
    periodic: z.optional(flag),
    sourceSchedule: z.optional(series),
    targetSchedule: z.optional(series),
    horizon: positive,
    steps: count,
    timeOrder: z.optional(z.literal([1, 2], expecting("1 or 2"))),
  };
  return object({
    kind: oneOf("parabolic"),
    ...shape,
    scenarios: scenariosOf<never>(shape, SCENARIO_KEYS),
  } satisfies ShapeOf<DiffusionStatement<ParabolicProblem<WithSeries>>>);
});
