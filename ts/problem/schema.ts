// The schemas of keys that several kinds have. The published JSON Schema is generated from the schemas of all kinds.
import * as z from "./zod.js";
import {
  type ShapeOf,
  expecting,
  list,
  nonNegative,
  number,
  object,
  positive,
  schedule,
  text,
} from "./schema-parts.js";
import type { RepeatingSchedule, Series, TimeSeries, Units } from "./types.js";

export const unitLabel = z.optional(
  text.check(z.maxLength(40, expecting("the name of a unit, of at most 40 characters"))),
);
export const unitsSchema = z.optional(
  object({ time: unitLabel, state: unitLabel, flux: unitLabel } satisfies ShapeOf<Units>),
);
const timeSeriesForms = [
  number,
  // This takes a long series at once. The list below describes it, and finds any fault.
  z.custom<Float64Array>(
    (value: unknown) => value instanceof Float64Array || (Array.isArray(value) && value.every(Number.isFinite)),
  ),
  list(z.union([number, object({ until: number, value: number })], expecting('a finite number or {"until", "value"}'))),
] as const;
export const timeSeries = z.union(
  timeSeriesForms,
  expecting('a number, a list with one number a step, or a list of {"until", "value"}'),
) as z.ZodMiniType<TimeSeries>;

/** `others` are the further values that a key takes. */
export function seriesOr(...others: z.ZodMiniType<number>[]): z.ZodMiniType<Series> {
  return z.union(
    [
      ...timeSeriesForms,
      ...others,
      object({ every: positive, pieces: schedule(number) } satisfies ShapeOf<RepeatingSchedule>),
    ],
    expecting('a number, a list with one number a step, a list of {"until", "value"}, or {"every", "pieces"}'),
  ) as z.ZodMiniType<Series>;
}
export const series = seriesOr();

export const solverLimits = {
  tolerance: z.optional(positive),
  maxIterations: z.optional(z.int(expecting("a whole number")).check(z.minimum(0, expecting("at least 0")))),
  timeLimit: z.optional(nonNegative),
};

export const versioned = { $schema: z.optional(text), version: z.optional(z.literal(1, expecting("1"))) };
