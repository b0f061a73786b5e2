// The problem format. schema.ts is checked against these types, key by key.

/** `7` and `"7"` are the same id. */
export type Id = string | number;

/** A constant, or pieces in rising order. At time t it is the first piece with t ≤ `until`, and 0 after the last. */
export type Schedule = number | readonly { until: number; value: number }[];

/** A number, a schedule, or one number a step. */
export type TimeSeries = Schedule | readonly number[] | Float64Array;

/** The edge that a field function is asked about. */
export interface EdgeInfo {
  /** Its position in `graph.edges`. */
  index: number;
  /** Its position, where it has no id. */
  id: Id;
  from: Id;
  to: Id;
  length: number;
}

/**
 * A number; evenly spaced samples from `from` to `to`; a formula such as `"sin(pi*x)*exp(-t)"`; or a function of the
 * edge, the distance from its `from` end, and time. Formulas and functions are sampled at the mesh nodes, and the
 * default mesh follows them.
 */
export type Field =
  number | readonly number[] | Float64Array | string | ((edge: EdgeInfo, x: number, t: number) => number);

/** Given for the whole problem, or on an edge to override it there. */
export interface Fields {
  /** Above 0. Default 1. */
  diffusion?: Field;
  /** At least 0. Default 0. */
  reaction?: Field;
  /** The factor of ∂y/∂t, at least 0. Default 1. */
  storage?: Field;
  /** The factor of the squared misfit, at least 0. Default 1. */
  weight?: Field;
  /** Default 0. */
  source?: Field;
  /** Default 0. */
  target?: Field;
}

export interface Vertex {
  id: Id;
  x?: number;
  y?: number;
  /** The height. Readers measure lengths with it, and GeoJSON output keeps it. */
  z?: number;
  /** Other ids that find this vertex: its names in a file, and the far end of a link without length. */
  aliases?: readonly Id[];
  /** The network's own terms at this vertex, such as a soma. The problem's `lumped` adds to them. */
  storage?: number;
  reaction?: number;
}

export interface Edge extends Fields {
  from: Id;
  to: Id;
  id?: Id;
  /** Default 1. */
  length?: number;
  /** Overrides a parabolic problem's initial state. */
  initial?: Field;
  /** The points of a curved edge in either direction, ends included. It shapes pictures and X and Y, not the length. */
  geometry?: readonly (readonly number[])[];
}

export interface Graph {
  edges: readonly Edge[];
  /** Gives coordinates and the vertices' order. Vertices that only the edges name follow these. */
  vertices?: readonly Vertex[];
  /** Whether x and y are longitude and latitude. */
  geographic?: boolean;
  /** The name of the coordinate system, such as `"EPSG:25832"`. GeoJSON output keeps it. */
  crs?: string;
  /** The state that every reaction draws to, and the default of `initial`: a cell's resting potential. Default 0. */
  rest?: number;
}

export interface Bounds {
  lower?: number;
  upper?: number;
}

/** A control costs ½·beta·(u − nominal)² + price·u at each step. */
export interface ControlCost {
  /** At least 0. */
  beta?: number;
  /** Default 0. */
  nominal?: number;
  /** Default 0. */
  price?: number;
}

/** What a control may say of itself. It takes the problem's bounds and costs where it has none. */
export interface ControlSettings extends Bounds, ControlCost {
  /** `"value"`, the default, holds the state there. `"flux"` lets that much enter the network there. */
  kind?: "value" | "flux";
}

/** A vertex, the vertex nearest to a point, or every leaf that is not yet a control or fixed. */
export type Control =
  Id | (ControlSettings & ({ vertex: Id } | { nearest: { x: number; y: number } } | { all: "leaves" }));

/** The terms of the equation at one vertex: a tank, a leak to the outside, a well. Each is 0 by default. */
export interface Lumped {
  storage?: number;
  reaction?: number;
  source?: number;
}

/** It costs ½·weight·(y − target)² at each step. */
export interface Sensor {
  vertex: Id;
  target: TimeSeries;
  /** Default 1. */
  weight?: number;
}

/** Bounds on the state. */
export interface StateBound extends Bounds {
  /** `"all"` is every vertex that has an edge and is not fixed. */
  vertices: readonly Id[] | "all";
  /** They hold at the steps that end at this time or later. Default 0. */
  from?: number;
}

/** `"exact"` is the continuous solution of an elliptic problem with constant data on each edge. */
export type Mesh = { intervals: number } | { maxStep: number } | "exact";

export interface SolverLimits {
  tolerance?: number;
  maxIterations?: number;
  /** In seconds. */
  timeLimit?: number;
}

export interface DiffusionSolver extends SolverLimits {
  /** `auto` runs `cg`, which works on the controls alone. */
  method?: "auto" | "cg" | "minres" | "gmres";
  /** The Schur complement approximation of `minres` and `gmres`. Default `S2`. */
  preconditioner?: "S1" | "S2" | "S3" | "none";
  /** The restart length of `gmres`. */
  restart?: number;
}

interface Versioned {
  $schema?: string;
  version?: 1;
}

interface DiffusionBase extends Versioned, Fields, Bounds, ControlCost {
  graph: Graph;
  mesh?: Mesh;
  controls: readonly Control[];
  fixed?: Readonly<Record<string, number>>;
  /** By vertex id. */
  lumped?: Readonly<Record<string, Lumped>>;
  /** For the controls without their own. At least 0. */
  beta: number;
  sensors?: readonly Sensor[];
  stateBounds?: readonly StateBound[];
  /** Controls keep their value for this many steps. Default 1. */
  hold?: number;
  /** Uses exactly this many of the controls: the best set. */
  choose?: number;
  solver?: DiffusionSolver;
}

export interface EllipticProblem extends DiffusionBase {
  kind: "elliptic";
}

export interface ParabolicProblem extends DiffusionBase {
  kind: "parabolic";
  horizon: number;
  steps: number;
  /** 1, the default, is backward Euler. 2 takes three times the work for each step. */
  timeOrder?: 1 | 2;
  /** By default the graph's `rest`, or 0. */
  initial?: Field;
  sourceSchedule?: Schedule;
  targetSchedule?: Schedule;
}

export type DiffusionProblem = EllipticProblem | ParabolicProblem;

/**
 * A problem that may leave out `beta` and `controls`. Only `solve` needs them, and it takes a `beta` on each control too.
 */
export type Statement<Whole extends Problem = Problem> = Whole extends DiffusionProblem
  ? Omit<Whole, "beta" | "controls"> & Partial<Pick<Whole, "beta" | "controls">>
  : Whole;

/** A pipe or a reach. */
export interface FlowEdge extends Pick<Edge, "from" | "to" | "id" | "length" | "geometry"> {
  /** In m³. A pump or a valve has 0. */
  volume: number;
  /** In m³/s, from `from` to `to`. */
  flow: TimeSeries;
}

export interface FlowVertex extends Pick<Vertex, "id" | "x" | "y" | "z"> {
  /** Makes it a tank, which holds so many m³ at time 0. */
  volume?: number;
  /** What leaves the network there, in m³/s. Below 0, clean water enters. */
  demand?: TimeSeries;
  /** Overrides the problem's `initial`. */
  initial?: number;
}

/** A network whose flows another program computed. Its reservoirs are the vertices in the problem's `fixed`. */
export interface FlowGraph extends Pick<Graph, "geographic" | "crs"> {
  edges: readonly FlowEdge[];
  vertices?: readonly FlowVertex[];
}

/** A substance that the flows of a network carry. Times are in s, concentrations in mg/L and doses in g/s. */
export interface TransportProblem
  extends Versioned, Bounds, ControlCost, Pick<DiffusionBase, "sensors" | "stateBounds" | "hold" | "choose"> {
  kind: "transport";
  /** The text of an EPANET input file, or volumes and flows. */
  graph: { inp: string } | FlowGraph;
  horizon: number;
  steps: number;
  /** The rate of first-order decay, in 1/s. It replaces all of an EPANET model's reactions. */
  reaction?: number;
  /** At time 0, at all vertices but the reservoirs. By default the model's values, or 0. */
  initial?: number;
  /** The concentrations of reservoirs, by id. */
  fixed?: Readonly<Record<string, number>>;
  /** Each is a flux: a mass that is added to the water that leaves its vertex. */
  controls?: readonly Control[];
  solver?: SolverLimits & { method?: "auto" | "cg" };
}

export interface Arc {
  id: Id;
  from: Id;
  to: Id;
  capacity: Schedule;
  /** Default 1. */
  length?: number;
  /** Default 1. */
  velocity?: number;
  /** The most that its queue may hold. */
  buffer?: number;
  /** One stop of this duration, at a time that the solver picks. */
  maintenance?: { duration: number };
  /** Lets the solver switch the arc off. Times are the least for each run; the cost is per unit of time switched on. */
  switching?: { minUp?: number; minDown?: number; runningCost?: number };
}

export interface SupplyNetwork {
  arcs: readonly Arc[];
}

/** An inflow that the solver picks between its limits, so that `total` parts enter if that is given. */
export interface FreeInflow {
  lower?: Schedule;
  upper: Schedule;
  total?: number;
}

export type SimpleObjective =
  | { kind: "inventory" }
  | { kind: "squaredInventory" }
  | { kind: "throughput"; arcs: readonly Id[]; weight?: "uniform" | "harmonic" }
  | { kind: "tracking"; arcs: readonly Id[]; demand: Schedule };

export type Objective = SimpleObjective | { kind: "sum"; terms: readonly (SimpleObjective & { factor?: number })[] };

export interface SupplySolver extends SolverLimits {
  method?: "auto" | "adjoint" | "steepest" | "mip";
}

export interface SupplyProblem extends Versioned {
  kind: "supply";
  network: SupplyNetwork;
  inflow: Readonly<Record<string, Schedule | FreeInflow>>;
  horizon: number;
  steps?: number;
  epsilon?: number;
  /** Upwind cells on each arc. Default 1. */
  cells?: number;
  objective: Objective;
  solver?: SupplySolver;
}

/** The kinds of the first release, so that a program that tells these apart still compiles. */
export type Problem = DiffusionProblem | SupplyProblem;
export type AnyProblem = Problem | TransportProblem;
export type AnyKind = AnyProblem["kind"];

export type Status = "optimal" | "local" | "stopped" | "infeasible";

export interface Progress {
  iteration: number;
  /** The entry that this iteration adds to the result's `history`. */
  value: number;
}

export interface SolveOptions {
  /** Called at each iteration. Returning `false` ends the solve as `stopped`. */
  onProgress?: (progress: Progress) => unknown;
  /** Checked before the solve and at each iteration. A solve blocks its thread: see `solveBatch` to abort from outside. */
  signal?: AbortSignal;
}
