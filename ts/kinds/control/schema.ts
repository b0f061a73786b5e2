// The schemas of the keys that every problem with controls at vertices has.
import * as z from "../../problem/zod.js";
import { isObject } from "../../common/objects.js";
import { isId } from "../../problem/id-index.js";
import {
  type ShapeOf,
  count,
  expecting,
  filledList,
  id,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  text,
} from "../../problem/schema-parts.js";
import { timeSeries } from "../../problem/schema.js";
import { withoutEntries } from "../../problem/validate.js";
import type { Json } from "../kind.js";
import type { Control, ControlCost, ControlKeys, ControlSettings, Sensor, StateBound } from "./types.js";

const bound = (open: number): z.ZodMiniType<number> =>
  z.union([number, z.custom<number>((value) => value === open)], expecting("a number"));

const bounds = {
  lower: z.optional(bound(-Infinity)),
  upper: z.optional(bound(Infinity)),
};

const costs = {
  beta: z.optional(nonNegative),
  nominal: z.optional(number),
  price: z.optional(number),
} satisfies ShapeOf<ControlCost>;

export const controlSettings = {
  kind: z.optional(oneOf("value", "flux")),
  ...bounds,
  ...costs,
} satisfies ShapeOf<ControlSettings>;

export const controlWith = (own: typeof controlSettings): z.ZodMiniType<Control> =>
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
  target: timeSeries,
  weight: z.optional(nonNegative),
} satisfies ShapeOf<Sensor>);

const stateBound = object({
  vertices: z.union([filledList(id), oneOf("all")], expecting('a list of vertex ids, or "all"')),
  lower: z.optional(bound(-Infinity)),
  upper: z.optional(bound(Infinity)),
  from: z.optional(nonNegative),
} satisfies ShapeOf<StateBound>);

export const fixedSchema = z.optional(z.record(text, number, expecting("an object of values by vertex id")));

export const controlKeysShape = {
  ...bounds,
  ...costs,
  sensors: z.optional(list(sensorSchema)),
  stateBounds: z.optional(list(stateBound)),
  hold: z.optional(count),
  choose: z.optional(count),
} satisfies ShapeOf<ControlKeys>;

/** `flattenGraph` checks the graph's entries as it reads them, and plain ids take the schema longer than the solver. */
export function withoutLongLists(problem: Json): Json {
  const { graph, controls } = problem;
  if (!isObject(graph)) return problem;
  const areIds = Array.isArray(controls) && controls.findIndex((control) => !isId(control)) < 0;
  return { ...problem, graph: withoutEntries(graph), ...(areIds && { controls: [] }) };
}
