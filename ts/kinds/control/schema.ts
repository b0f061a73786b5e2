// The schemas of the keys that every problem with controls at vertices has.
import * as z from "../../problem/zod.js";
import { isObject } from "../../common/objects.js";
import { isId } from "../../problem/id-index.js";
import {
  type ShapeOf,
  count,
  expecting,
  filledList,
  flag,
  id,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  positive,
  text,
} from "../../problem/schema-parts.js";
import { series, seriesOr } from "../../problem/schema.js";
import { withoutEntries } from "../../problem/validate.js";
import type { Json } from "../kind.js";
import type {
  Control,
  ControlConstraint,
  ControlKeys,
  ControlSettings,
  ControlValues,
  Sensor,
  StateBound,
  WithSeries,
} from "./types.js";
import type { Start } from "./snapshot.js";
import type { Series } from "../../problem/types.js";

const bound = (open: number): z.ZodMiniType<Series> => seriesOr(z.custom<number>((value) => value === open));

const bounds = {
  lower: z.optional(bound(-Infinity)),
  upper: z.optional(bound(Infinity)),
};

const costs = {
  beta: z.optional(nonNegative),
  nominal: z.optional(series),
  price: z.optional(series),
  ramp: z.optional(nonNegative),
  fixedCost: z.optional(nonNegative),
};

export const controlSettings = {
  kind: z.optional(oneOf("value", "flux")),
  ...bounds,
  ...costs,
} satisfies ShapeOf<ControlSettings<WithSeries>>;

export const controlWith = <Kind>(
  own: Omit<typeof controlSettings, "kind"> & { kind: z.ZodMiniOptional<z.ZodMiniType<Kind>> },
): z.ZodMiniType<Control<WithSeries, Kind>> =>
  z.union(
    [
      id,
      object({ vertex: id, ...own }),
      object({ nearest: object({ x: number, y: number }), ...own }),
      object({ all: oneOf("leaves"), ...own }),
    ],
    expecting('a vertex id, or an object with "vertex", "nearest" or "all"'),
  );

export const sensorSchema = object({
  vertex: id,
  target: series,
  weight: z.optional(series),
} satisfies ShapeOf<Sensor<WithSeries>>);

const stateBound = object({
  vertices: z.union([filledList(id), oneOf("all", "taps")], expecting('a list of vertex ids, "all" or "taps"')),
  ...bounds,
  from: z.optional(nonNegative),
  until: z.optional(nonNegative),
  penalty: z.optional(positive),
  relativeTo: z.optional(id),
} satisfies ShapeOf<StateBound<WithSeries>>);

const constraint = object({
  terms: z.record(text, number, expecting("an object of factors by vertex id")),
  ...bounds,
  total: z.optional(flag),
} satisfies ShapeOf<ControlConstraint<WithSeries>>);

export const fixedSchema = z.optional(z.record(text, series, expecting("an object of values by vertex id")));

export const controlKeysShape = {
  ...bounds,
  ...costs,
  sensors: z.optional(list(sensorSchema)),
  stateBounds: z.optional(list(stateBound)),
  constraints: z.optional(list(constraint)),
  hold: z.optional(count),
  repeat: z.optional(count),
  choose: z.optional(count),
} satisfies ShapeOf<ControlKeys<WithSeries>>;

/** Their entries are checked where they are read. */
export const startSchema = z.record(text, z.unknown()) as z.ZodMiniType as z.ZodMiniType<Start>;
export const warmStart = { start: z.optional(list(z.unknown()) as z.ZodMiniType as z.ZodMiniType<ControlValues>) };

/** For scenarios that may replace these keys of `shape`. */
export function scenariosOf<Scenario>(
  shape: z.core.$ZodLooseShape,
  keys: readonly string[],
): z.ZodMiniOptional<z.ZodMiniType<Scenario[]>> {
  const replaced = Object.fromEntries(Object.entries(shape).filter(([key]) => keys.includes(key)));
  const scenario = z.partial(object({ name: text, probability: nonNegative, ...replaced }));
  return z.optional(filledList(scenario) as z.ZodMiniType as z.ZodMiniType<Scenario[]>);
}

/** `flattenGraph` checks the graph's entries as it reads them, and plain ids take the schema longer than the solver. */
export function withoutLongLists(problem: Json): Json {
  const { graph, controls, scenarios } = problem;
  if (!isObject(graph)) return problem;
  const areIds = Array.isArray(controls) && controls.findIndex((control) => !isId(control)) < 0;
  return {
    ...problem,
    graph: withoutEntries(graph),
    ...(areIds && { controls: [] }),
    ...(Array.isArray(scenarios) && {
      scenarios: scenarios.map((own: unknown) => (isObject(own) ? withoutLongLists(own) : own)),
    }),
  };
}
