// The problem format's schema. It validates every problem, and the published JSON Schema is generated from it.
import * as z from "zod/mini";
import {
  about,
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
  optional,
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
  diffusion: optional("Diffusion coefficient, above 0. Default 1.", field),
  reaction: optional("Reaction coefficient, at least 0. Default 0.", field),
  storage: optional("The factor of the time derivative, at least 0. Default 1.", field),
  weight: optional("The factor of the squared misfit, at least 0. Default 1.", field),
  source: optional("Right-hand side. Default 0.", field),
  target: optional("The desired state. Default 0.", field),
} satisfies ShapeOf<T.Fields>;
const initial = optional("The state at time 0. Default 0.", field);

export const vertexSchema = object({
  id,
  x: z.optional(number),
  y: z.optional(number),
  z: optional("The height.", number),
  aliases: optional("Other ids that find this vertex.", list(id)),
  storage: optional("The network's own storage at this vertex.", nonNegative),
  reaction: optional("The network's own reaction at this vertex.", nonNegative),
} satisfies ShapeOf<T.Vertex>);

export const edgeSchema = object({
  from: id,
  to: id,
  id: z.optional(id),
  length: optional("Default 1.", positive),
  ...fields,
  initial,
  geometry: optional(
    "The [x, y] points of a curved edge.",
    list(list(number).check(z.minLength(2, expecting("[x, y]")))),
  ),
} satisfies ShapeOf<T.Edge>);

export const graphSchema = object({
  edges: list(edgeSchema),
  vertices: z.optional(list(vertexSchema)),
  geographic: optional("Whether x and y are longitude and latitude.", flag),
  crs: optional('The name of the coordinate system, such as "EPSG:25832".', text),
  rest: optional("The state that every reaction draws to. Default 0.", number),
} satisfies ShapeOf<T.Graph>);

const bound = (open: number): z.ZodMiniType<number> =>
  z.union([number, z.custom<number>((value) => value === open)], expecting("a number"));
const bounds = {
  lower: optional("The least value of a control.", bound(-Infinity)),
  upper: optional("The greatest value of a control.", bound(Infinity)),
};

const costs = {
  beta: optional("The factor of half the squared distance of a control from its nominal value.", nonNegative),
  nominal: optional("The value that beta draws a control to. Default 0.", number),
  price: optional("The cost of one unit of a control. Default 0.", number),
} satisfies ShapeOf<T.ControlCost>;

const settings = {
  kind: optional("Whether the control is the value there, or a flux that enters.", oneOf("value", "flux")),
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
  weight: optional("Default 1.", nonNegative),
} satisfies ShapeOf<T.Sensor>);

const stateBound = object({
  vertices: z.union([filledList(id), oneOf("all")], expecting('a list of vertex ids, or "all"')),
  lower: optional("The least value of the state there.", bound(-Infinity)),
  upper: optional("The greatest value of the state there.", bound(Infinity)),
  from: optional("The time from which they hold. Default 0.", nonNegative),
} satisfies ShapeOf<T.StateBound>);

export const solverLimits = {
  tolerance: optional("Relative accuracy. For mip, the gap.", positive),
  maxIterations: z.optional(z.int(expecting("a whole number")).check(z.minimum(0, expecting("at least 0")))),
  timeLimit: optional("In seconds.", nonNegative),
};

export const versioned = { $schema: z.optional(text), version: z.optional(z.literal(1, expecting("1"))) };

const diffusion = {
  ...versioned,
  ...fields,
  graph: graphSchema,
  mesh: optional(
    "Elements on each edge. By default they are refined until the answer is right to 1e-3.",
    z.union(
      [object({ intervals: count }), object({ maxStep: positive }), oneOf("exact")],
      expecting('{"intervals": n}, {"maxStep": h} or "exact"'),
    ),
  ),
  ...bounds,
  ...costs,
  controls: optional("The vertices whose values or fluxes are chosen.", list(controlWith(settings))),
  fixed: optional("Given values, by vertex id.", z.record(text, number, expecting("an object of values by vertex id"))),
  lumped: optional(
    "Terms at vertices, by id.",
    z.record(text, lumpedSchema, expecting("an object of terms by vertex id")),
  ),
  sensors: optional("Vertices with a target of their own.", list(sensorSchema)),
  stateBounds: optional("Bounds on the state at vertices.", list(stateBound)),
  hold: optional("Controls keep their value for this many steps. Default 1.", count),
  choose: optional("Uses the best set of this many of the controls.", count),
  solver: z.optional(
    object({
      method: z.optional(oneOf("auto", "cg", "minres", "gmres")),
      preconditioner: z.optional(oneOf("S1", "S2", "S3", "none")),
      restart: optional("The restart length of gmres.", count),
      ...solverLimits,
    } satisfies ShapeOf<T.DiffusionSolver>),
  ),
};

export const flowEdgeSchema = object({
  ...z.pick(edgeSchema, { from: true, to: true, id: true, length: true, geometry: true }).shape,
  volume: about("In m³.", nonNegative),
  flow: about("In m³/s.", timeSeries),
} satisfies ShapeOf<T.FlowEdge>);

export const flowVertexSchema = object({
  ...z.pick(vertexSchema, { id: true, x: true, y: true, z: true }).shape,
  volume: optional("Makes it a tank, which holds so many m³ at time 0.", nonNegative),
  demand: optional("What leaves the network there, in m³/s.", timeSeries),
  initial: optional("Overrides the problem's initial.", number),
} satisfies ShapeOf<T.FlowVertex>);

const transport = {
  ...versioned,
  graph: z.union(
    [
      object({
        edges: list(flowEdgeSchema),
        vertices: z.optional(list(flowVertexSchema)),
        geographic: graphSchema.shape.geographic,
        crs: graphSchema.shape.crs,
      } satisfies ShapeOf<T.FlowGraph>),
      object({ inp: about("The text of an EPANET input file.", text) }),
    ],
    expecting('an object with "file", "inp" or "edges"'),
  ),
  horizon: about("In seconds.", positive),
  steps: count,
  reaction: optional("The rate of first-order decay, in 1/s. It replaces the model's reactions.", nonNegative),
  initial: optional("The concentration at time 0, in mg/L.", number),
  fixed: diffusion.fixed,
  ...bounds,
  ...costs,
  controls: optional(
    "The vertices where doses in g/s enter.",
    list(controlWith({ ...settings, kind: z.optional(oneOf("flux")) })),
  ),
  sensors: diffusion.sensors,
  stateBounds: diffusion.stateBounds,
  hold: diffusion.hold,
  choose: diffusion.choose,
  solver: z.optional(object({ method: z.optional(oneOf("auto", "cg")), ...solverLimits })),
};

export const networkSchema = object({
  arcs: filledList(
    object({
      id,
      from: id,
      to: id,
      capacity: about("Parts per unit time.", schedule(nonNegative)),
      length: z.optional(positive),
      velocity: z.optional(positive),
      buffer: optional("The most that the queue may hold.", nonNegative),
      maintenance: optional("One stop, at a time that the solver picks.", object({ duration: nonNegative })),
      switching: optional(
        "Lets the solver switch the arc off.",
        object({
          minUp: z.optional(nonNegative),
          minDown: z.optional(nonNegative),
          runningCost: z.optional(nonNegative),
        }),
      ),
    } satisfies ShapeOf<T.Arc>),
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
const factor = optional("The term's weight in the sum. Default 1.", nonNegative);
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

export const inflowSchema = z.union(
  [
    schedule(nonNegative),
    object({
      lower: z.optional(schedule(nonNegative)),
      upper: schedule(nonNegative),
      total: z.optional(nonNegative),
    } satisfies ShapeOf<T.FreeInflow>),
  ],
  expecting('a schedule, or {"lower", "upper", "total"}'),
);

export const problemSchemas = {
  elliptic: object({ kind: oneOf("elliptic"), ...diffusion } satisfies ShapeOf<T.Statement<T.EllipticProblem>>),
  parabolic: object({
    kind: oneOf("parabolic"),
    ...diffusion,
    initial,
    sourceSchedule: optional("Multiplies the source.", schedule(number)),
    targetSchedule: optional("Multiplies the target.", schedule(number)),
    horizon: positive,
    steps: count,
    timeOrder: optional("1 is backward Euler, the default.", z.literal([1, 2], expecting("1 or 2"))),
  } satisfies ShapeOf<T.Statement<T.ParabolicProblem>>),
  transport: object({ kind: oneOf("transport"), ...transport } satisfies ShapeOf<T.TransportProblem>),
  supply: object({
    kind: oneOf("supply"),
    ...versioned,
    network: networkSchema,
    inflow: about(
      "Parts per unit time, by vertex id.",
      z.record(text, inflowSchema, expecting("an object of inflows by vertex id")),
    ),
    horizon: positive,
    steps: z.optional(count),
    epsilon: optional("A queue releases at most its contents over this time.", positive),
    cells: optional("Upwind cells on each arc. Default 1.", count),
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
      } satisfies ShapeOf<T.SupplySolver>),
    ),
  } satisfies ShapeOf<T.SupplyProblem>),
};

function changesSchema(kind: "elliptic" | "parabolic" | "transport"): z.ZodMiniType {
  const shape: z.core.$ZodLooseShape = problemSchemas[kind].shape;
  return z.partial(object(Object.fromEntries(Object.entries(shape).filter(([key]) => isChangeable(key, kind)))));
}

/** What a prepared problem may change. */
export const changesSchemas = {
  elliptic: changesSchema("elliptic"),
  parabolic: changesSchema("parabolic"),
  transport: changesSchema("transport"),
};
