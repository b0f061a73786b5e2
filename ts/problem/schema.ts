// The schemas of diffusion and transport problems. The published JSON Schema is generated from the schemas of all kinds.
import * as z from "./zod.js";
import {
  count,
  expecting,
  filledList,
  flag,
  id,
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
} from "./schema-parts.js";
import { isChangeable } from "./parts.js";
import type * as T from "./types.js";

const field = z.union(
  [
    number,
    filledList(number),
    text,
    z.custom<Exclude<T.Field, number | string>>(
      (value) => typeof value === "function" || (value instanceof Float64Array && value.length > 0),
    ),
  ],
  expecting("a finite number, a list of samples, a formula or a function"),
);

const fields = {
  diffusion: z.optional(field),
  reaction: z.optional(field),
  storage: z.optional(field),
  weight: z.optional(field),
  source: z.optional(field),
  target: z.optional(field),
} satisfies ShapeOf<T.Fields>;
const initial = z.optional(field);

export const vertexSchema = object({
  id,
  x: z.optional(number),
  y: z.optional(number),
  z: z.optional(number),
  aliases: z.optional(list(id)),
  storage: z.optional(nonNegative),
  reaction: z.optional(nonNegative),
} satisfies ShapeOf<T.Vertex>);

export const edgeSchema = object({
  from: id,
  to: id,
  id: z.optional(id),
  length: z.optional(positive),
  ...fields,
  initial,
  geometry: z.optional(list(list(number).check(z.minLength(2, expecting("[x, y]"))))),
} satisfies ShapeOf<T.Edge>);

const label = z.optional(text.check(z.maxLength(40, expecting("the name of a unit, of at most 40 characters"))));
const units = z.optional(object({ time: label, state: label, flux: label } satisfies ShapeOf<T.Units>));
export const supplyUnits = z.optional(object({ time: label, amount: label } satisfies ShapeOf<T.SupplyUnits>));

export const graphSchema = object({
  edges: list(edgeSchema),
  vertices: z.optional(list(vertexSchema)),
  geographic: z.optional(flag),
  crs: z.optional(text),
  rest: z.optional(number),
  units,
} satisfies ShapeOf<T.Graph>);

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
} satisfies ShapeOf<T.ControlCost>;

const settings = {
  kind: z.optional(oneOf("value", "flux")),
  ...bounds,
  ...costs,
} satisfies ShapeOf<T.ControlSettings>;

const controlWith = (own: typeof settings): z.ZodMiniType<T.Control> =>
  z.union(
    [
      id,
      object({ vertex: id, ...own }),
      object({ nearest: object({ x: number, y: number }), ...own }),
      object({ all: oneOf("leaves"), ...own }),
    ],
    expecting('a vertex id, or an object with "vertex", "nearest" or "all"'),
  );

export const lumpedSchema = object({
  storage: z.optional(nonNegative),
  reaction: z.optional(nonNegative),
  source: z.optional(number),
} satisfies ShapeOf<T.Lumped>);

const timeSeries = z.union(
  [
    number,
    // This takes a long series at once. The list below describes it, and finds any fault.
    z.custom<Float64Array>(
      (value: unknown) => value instanceof Float64Array || (Array.isArray(value) && value.every(Number.isFinite)),
    ),
    list(
      z.union([number, object({ until: number, value: number })], expecting('a finite number or {"until", "value"}')),
    ),
  ],
  expecting('a number, a list with one number a step, or a list of {"until", "value"}'),
) as z.ZodMiniType<T.TimeSeries>;

export const sensorSchema = object({
  vertex: id,
  target: timeSeries,
  weight: z.optional(nonNegative),
} satisfies ShapeOf<T.Sensor>);

const stateBound = object({
  vertices: z.union([filledList(id), oneOf("all")], expecting('a list of vertex ids, or "all"')),
  lower: z.optional(bound(-Infinity)),
  upper: z.optional(bound(Infinity)),
  from: z.optional(nonNegative),
} satisfies ShapeOf<T.StateBound>);

export const solverLimits = {
  tolerance: z.optional(positive),
  maxIterations: z.optional(z.int(expecting("a whole number")).check(z.minimum(0, expecting("at least 0")))),
  timeLimit: z.optional(nonNegative),
};

export const versioned = { $schema: z.optional(text), version: z.optional(z.literal(1, expecting("1"))) };

const diffusion = {
  ...versioned,
  ...fields,
  graph: graphSchema,
  units,
  mesh: z.optional(
    z.union(
      [object({ intervals: count }), object({ maxStep: positive }), oneOf("exact")],
      expecting('{"intervals": n}, {"maxStep": h} or "exact"'),
    ),
  ),
  ...bounds,
  ...costs,
  controls: z.optional(list(controlWith(settings))),
  fixed: z.optional(z.record(text, number, expecting("an object of values by vertex id"))),
  lumped: z.optional(z.record(text, lumpedSchema, expecting("an object of terms by vertex id"))),
  sensors: z.optional(list(sensorSchema)),
  stateBounds: z.optional(list(stateBound)),
  hold: z.optional(count),
  choose: z.optional(count),
  solver: z.optional(
    object({
      method: z.optional(oneOf("auto", "cg", "minres", "gmres")),
      preconditioner: z.optional(oneOf("S1", "S2", "S3", "none")),
      restart: z.optional(count),
      ...solverLimits,
    } satisfies ShapeOf<T.DiffusionSolver>),
  ),
};

export const flowEdgeSchema = object({
  ...z.pick(edgeSchema, { from: true, to: true, id: true, length: true, geometry: true }).shape,
  volume: nonNegative,
  flow: timeSeries,
} satisfies ShapeOf<T.FlowEdge>);

export const flowVertexSchema = object({
  ...z.pick(vertexSchema, { id: true, x: true, y: true, z: true }).shape,
  volume: z.optional(nonNegative),
  demand: z.optional(timeSeries),
  initial: z.optional(number),
} satisfies ShapeOf<T.FlowVertex>);

const transport = lazily(() =>
  object({
    kind: oneOf("transport"),
    ...versioned,
    graph: z.union(
      [
        object({
          edges: list(flowEdgeSchema),
          vertices: z.optional(list(flowVertexSchema)),
          geographic: graphSchema.shape.geographic,
          crs: graphSchema.shape.crs,
        } satisfies ShapeOf<T.FlowGraph>),
        object({ inp: text }),
      ],
      expecting('an object with "file", "inp" or "edges"'),
    ),
    horizon: positive,
    steps: count,
    reaction: z.optional(nonNegative),
    initial: z.optional(number),
    fixed: diffusion.fixed,
    ...bounds,
    ...costs,
    controls: z.optional(list(controlWith({ ...settings, kind: z.optional(oneOf("flux")) }))),
    sensors: diffusion.sensors,
    stateBounds: diffusion.stateBounds,
    hold: diffusion.hold,
    choose: diffusion.choose,
    solver: z.optional(object({ method: z.optional(oneOf("auto", "cg")), ...solverLimits })),
  } satisfies ShapeOf<T.TransportProblem>),
);

export const problemSchemas = {
  elliptic: lazily(() =>
    object({ kind: oneOf("elliptic"), ...diffusion } satisfies ShapeOf<T.Statement<T.EllipticProblem>>),
  ),
  parabolic: lazily(() =>
    object({
      kind: oneOf("parabolic"),
      ...diffusion,
      initial,
      sourceSchedule: z.optional(schedule(number)),
      targetSchedule: z.optional(schedule(number)),
      horizon: positive,
      steps: count,
      timeOrder: z.optional(z.literal([1, 2], expecting("1 or 2"))),
    } satisfies ShapeOf<T.Statement<T.ParabolicProblem>>),
  ),
  transport,
};

function changesSchema(kind: "elliptic" | "parabolic" | "transport"): z.ZodMiniType {
  const shape: z.core.$ZodLooseShape = problemSchemas[kind]().shape;
  return z.partial(object(Object.fromEntries(Object.entries(shape).filter(([key]) => isChangeable(key, kind)))));
}

/** What a prepared problem may change. */
export const changesSchemas = {
  elliptic: lazily(() => changesSchema("elliptic")),
  parabolic: lazily(() => changesSchema("parabolic")),
  transport: lazily(() => changesSchema("transport")),
};
