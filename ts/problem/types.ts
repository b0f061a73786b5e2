// The problem format. The schemas are checked against these types, and the JSON Schema takes their comments.

/** The name of a vertex, an edge or an arc. `7` and `"7"` are the same id. */
export type Id = string | number;

/** A constant, or pieces in rising order. At time t it is the first piece with t ≤ `until`, and 0 after the last. */
export type Schedule =
  | number
  | readonly {
      /** The time up to which this piece holds, in the unit of the horizon. */
      until: number;
      /** The value during this piece. */
      value: number;
    }[];

/** The names of the units in which a problem is stated. They label pictures, and nothing is converted. */
export interface Units {
  /** Of the horizon and all other times, such as `"day"`. By default there is no label. */
  time?: string;
  /** Of the state and of value controls, such as `"m"`. By default there is no label. */
  state?: string;
  /** Of fluxes and flux controls, such as `"m³/day"`. By default there is no label. */
  flux?: string;
}

/** The names of the units in which a supply problem is stated. They label pictures, and nothing is converted. */
export interface SupplyUnits extends Pick<Units, "time"> {
  /** What the network carries, such as `"bottles"` or `"t"`. Default `"parts"`. */
  amount?: string;
}

/** A number, a schedule, or one number a step. */
export type TimeSeries = Schedule | readonly number[] | Float64Array;

/** The edge that a field function is asked about. */
export interface EdgeInfo {
  /** Its position in `graph.edges`. */
  index: number;
  /** Its id, or its position if it has none. */
  id: Id;
  /** The id of the vertex where x is 0. */
  from: Id;
  /** The id of the vertex where x is the length. */
  to: Id;
  /** In the unit of the graph. */
  length: number;
}

/**
 * A number; evenly spaced samples from `from` to `to`; a formula such as `"sin(pi*x)*exp(-t)"`; or a function of the
 * edge, the distance from its `from` end, and time. Formulas and functions are sampled at the mesh nodes, and the
 * default mesh follows them.
 */
export type Field =
  number | readonly number[] | Float64Array | string | ((edge: EdgeInfo, x: number, t: number) => number);

/** The data along the edges. Each is given for the whole problem, or on an edge to override it there. */
export interface Fields {
  /** The flux that a slope of 1 drives, in flux × length / state. It is above 0. Default 1. */
  diffusion?: Field;
  /** The loss along an edge for each unit of the state, in flux / length / state. It is at least 0. Default 0. */
  reaction?: Field;
  /** What an edge stores for each unit of the state, in flux × time / length / state. It is at least 0. Default 1. */
  storage?: Field;
  /**
   * The factor of the squared distance from `target` in the cost. Set it to 0 if only sensors and prices count.
   * Default 1.
   */
  weight?: Field;
  /** What enters along an edge, in flux / length. Default 0. */
  source?: Field;
  /** The state that is wanted along the edges, in the state's unit. Default 0. */
  target?: Field;
}

/** A point where edges meet or end. */
export interface Vertex {
  /** Its name in edges, controls and results. */
  id: Id;
  /** Its position to the east, or its longitude. By default it has none, and pictures lay the graph out. */
  x?: number;
  /** Its position to the north, or its latitude. By default it has none. */
  y?: number;
  /** The height. Readers measure lengths with it, and GeoJSON output keeps it. By default it has none. */
  z?: number;
  /**
   * Other ids that find this vertex: its names in a file, and the far end of a link without length. By default there
   * are none.
   */
  aliases?: readonly Id[];
  /** What the network itself stores here for each unit of the state, as a soma does. `lumped` adds to it. Default 0. */
  storage?: number;
  /** What the network itself loses here, in flux / state. `lumped` adds to it. Default 0. */
  reaction?: number;
}

/** A stretch of the network between two vertices, along which the equation holds. */
export interface Edge extends Fields {
  /** The id of the vertex where the distance x along the edge is 0. */
  from: Id;
  /** The id of the vertex at its other end. */
  to: Id;
  /** Its name in results. By default its position in the list, from 0. */
  id?: Id;
  /** Above 0, in any unit that the fields use too. Default 1. */
  length?: number;
  /** The state along it at time 0. By default the problem's `initial`. */
  initial?: Field;
  /**
   * The points of a curved edge in either direction, ends included. It shapes pictures and X and Y, not the length. By
   * default the edge is straight.
   */
  geometry?: readonly (readonly number[])[];
}

/** A network whose edges have lengths. */
export interface Graph {
  /** There is at least one. Loops and parallel edges are allowed. */
  edges: readonly Edge[];
  /**
   * Gives coordinates and the vertices' order. Vertices that only the edges name follow these. By default none is
   * listed.
   */
  vertices?: readonly Vertex[];
  /** Whether x and y are longitude and latitude. Default `false`. */
  geographic?: boolean;
  /** The name of the coordinate system, such as `"EPSG:25832"`. GeoJSON output keeps it. By default there is none. */
  crs?: string;
  /** The state that every reaction draws to, and the default of `initial`: a cell's resting potential. Default 0. */
  rest?: number;
  /** The units that the network itself is in. By default there are none, but the reader of a cell sets them. */
  units?: Units;
}

/** The range that a control or a state must stay in. */
export interface Bounds {
  /** The least value, in the unit of what it bounds. By default there is no limit. */
  lower?: number;
  /** The greatest value, in the unit of what it bounds. By default there is no limit. */
  upper?: number;
}

/** A control with the value u costs ½·beta·(u − nominal)² + price·u at each step. */
export interface ControlCost {
  /** The cost of moving a control, in cost / control². It is at least 0. By default a control takes the problem's. */
  beta?: number;
  /** The value that `beta` draws a control to, in the control's unit. Default 0. */
  nominal?: number;
  /** The cost of one unit of a control, for each unit of time if the problem runs over time. Default 0. */
  price?: number;
}

/** What a control may say of itself. It takes the problem's bounds and costs where it has none. */
export interface ControlSettings extends Bounds, ControlCost {
  /** `"value"`, the default, holds the state there. `"flux"` lets that much enter the network there. */
  kind?: "value" | "flux";
}

/** A vertex, the vertex nearest to a point, or every leaf that is not yet a control or fixed. */
export type Control =
  | Id
  | (ControlSettings &
      (
        | {
            /** The id of the vertex where it acts. */
            vertex: Id;
          }
        | {
            /** Takes the vertex that is nearest to this point. */
            nearest: {
              /** In the graph's coordinates: the longitude, if they are geographic. */
              x: number;
              /** In the graph's coordinates: the latitude, if they are geographic. */
              y: number;
            };
          }
        | {
            /** Takes every vertex that has one edge, and is neither fixed nor listed as a control. */
            all: "leaves";
          }
      ));

/** The terms of the equation at one vertex: a tank, a leak to the outside, a well. Each is 0 by default. */
export interface Lumped {
  /** What it stores for each unit of the state, in flux × time / state: a tank's area. Default 0. */
  storage?: number;
  /** What it loses for each unit of the state, in flux / state: a leak's conductance. Default 0. */
  reaction?: number;
  /** The flux that enters there. Default 0. */
  source?: number;
}

/** A vertex with a target of its own. With the state y there, it costs ½·weight·(y − target)² at each step. */
export interface Sensor {
  /** The id of the vertex where it reads the state. */
  vertex: Id;
  /** The state that is wanted or was measured there, in the state's unit. */
  target: TimeSeries;
  /** The factor of its squared miss in the cost, at least 0. Default 1. */
  weight?: number;
}

/** Bounds on the state. */
export interface StateBound extends Bounds {
  /** The ids of the vertices where they hold. `"all"` is every vertex that has an edge and is not fixed. */
  vertices: readonly Id[] | "all";
  /** They hold at the steps that end at this time or later, in the unit of the horizon. Default 0. */
  from?: number;
}

/**
 * How edges are divided. `"exact"` is the continuous solution of an elliptic problem with constant data on each edge.
 */
export type Mesh =
  | {
      /** The number of equal elements on each edge. */
      intervals: number;
    }
  | {
      /** The greatest length of an element, in the unit of the edges' lengths. */
      maxStep: number;
    }
  | "exact";

/** When a solve ends. */
export interface SolverLimits {
  /**
   * The relative accuracy that `optimal` needs. By default 1e-10 for a steady problem, 1e-8 over time, 1e-7 for
   * `minres` and `gmres`, 1e-4 for `adjoint`, and 1e-6 for the other supply methods.
   */
  tolerance?: number;
  /**
   * The solve stops after this many. By default 10,000 for diffusion and transport, 2,000 for `minres` and `gmres`,
   * 200,000 for `adjoint`, 1,000 for `steepest` and 100,000 for `mip`.
   */
  maxIterations?: number;
  /**
   * The solve stops after this many seconds. By default there is no limit, except that proving a supply plan ends
   * after 10 s with `auto` or 300 s with `mip`, and scheduling a planned problem's maintenance after 50 s.
   */
  timeLimit?: number;
}

/** How a diffusion problem is solved. */
export interface DiffusionSolver extends SolverLimits {
  /** `auto`, the default, runs `cg`, which is the fastest. `minres` and `gmres` are the first paper's methods. */
  method?: "auto" | "cg" | "minres" | "gmres";
  /** The Schur complement approximation of `minres` and `gmres`. Default `S2`. */
  preconditioner?: "S1" | "S2" | "S3" | "none";
  /** The restart length of `gmres`. By default 300, or as many vectors as fit in 2 GB. */
  restart?: number;
}

interface Versioned {
  /** The address of the JSON Schema, which lets editors complete the file. By default there is none. */
  $schema?: string;
  /** The version of the file format. Default 1. */
  version?: 1;
}

interface DiffusionBase extends Versioned, Fields, Bounds, ControlCost {
  /** The network. A problem file may name a network file instead. */
  graph: Graph;
  /** How the edges are divided. By default they are refined until the answer is right to 1e-3. */
  mesh?: Mesh;
  /** The vertices whose values or fluxes the solver chooses. Only `solve` needs them. */
  controls: readonly Control[];
  /** The state at vertices where it is given, by vertex id. By default there are none. */
  fixed?: Readonly<Record<string, number>>;
  /** Tanks, leaks and sources at single vertices, by vertex id. By default there are none. */
  lumped?: Readonly<Record<string, Lumped>>;
  /** The cost of moving a control, for the controls without their own, in cost / control². It is at least 0, and `solve` needs it. */
  beta: number;
  /** Vertices with a target of their own. By default there are none. */
  sensors?: readonly Sensor[];
  /** Limits that the state must keep at some vertices. By default there are none. */
  stateBounds?: readonly StateBound[];
  /** Controls keep their value for this many steps. Default 1. */
  hold?: number;
  /** Uses exactly this many of the controls: the best set. By default all are used. */
  choose?: number;
  /** The method and its limits. The defaults suit most problems. */
  solver?: DiffusionSolver;
  /** Labels for pictures. By default those of the graph, if it has any. */
  units?: Units;
}

/** Steady diffusion on a network: which values or fluxes at a few vertices bring the state closest to its target. */
export interface EllipticProblem extends DiffusionBase {
  /** Selects steady diffusion. */
  kind: "elliptic";
}

/** Diffusion over time, with controls that may change from step to step. */
export interface ParabolicProblem extends DiffusionBase {
  /** Selects diffusion over time. */
  kind: "parabolic";
  /** The end time, in any unit that `storage` uses too. The problem starts at time 0. */
  horizon: number;
  /** The number of equal steps up to the horizon. */
  steps: number;
  /** The order of the steps. 1, the default, is backward Euler. 2 is more accurate, and takes three times the work. */
  timeOrder?: 1 | 2;
  /** The state at time 0. By default the graph's `rest`, or 0. */
  initial?: Field;
  /** A factor over time that multiplies `source` and the lumped sources. Default 1. */
  sourceSchedule?: Schedule;
  /** A factor over time that multiplies `target`, but no sensor's target. Default 1. */
  targetSchedule?: Schedule;
}

/** A diffusion problem, steady or over time. */
export type DiffusionProblem = EllipticProblem | ParabolicProblem;

/**
 * A problem that may leave out `beta` and `controls`. Only `solve` needs them, and it takes a `beta` on each control too.
 */
export type Statement<Whole extends Problem = Problem> = Whole extends DiffusionProblem
  ? Omit<Whole, "beta" | "controls"> & Partial<Pick<Whole, "beta" | "controls">>
  : Whole;

/** A pipe or a reach. */
export interface FlowEdge extends Pick<Edge, "from" | "to" | "id" | "length" | "geometry"> {
  /** The water that it holds, in m³. A pump or a valve has 0. */
  volume: number;
  /** The flow through it in m³/s. Below 0, it runs from `to` to `from`. */
  flow: TimeSeries;
}

/** A junction or a tank of a network with given flows. */
export interface FlowVertex extends Pick<Vertex, "id" | "x" | "y" | "z"> {
  /** Makes it a tank, which holds so many m³ at time 0. By default it is a junction. */
  volume?: number;
  /** What leaves the network there, in m³/s. Below 0, clean water enters. Default 0. */
  demand?: TimeSeries;
  /** Its concentration at time 0, in mg/L. By default the problem's `initial`. */
  initial?: number;
}

/** A network whose flows another program computed. Its reservoirs are the vertices in the problem's `fixed`. */
export interface FlowGraph extends Pick<Graph, "geographic" | "crs"> {
  /** The pipes or reaches. */
  edges: readonly FlowEdge[];
  /** The vertices that have a demand, a volume or coordinates. By default none is listed. */
  vertices?: readonly FlowVertex[];
}

/** A substance that the flows of a network carry. Times are in s, concentrations in mg/L and doses in g/s. */
export interface TransportProblem
  extends Versioned, Bounds, ControlCost, Pick<DiffusionBase, "sensors" | "stateBounds" | "hold" | "choose"> {
  /** Selects transport by given flows. */
  kind: "transport";
  /** The text of an EPANET input file, or volumes and flows. */
  graph:
    | {
        /** The text of an EPANET input file. */
        inp: string;
      }
    | FlowGraph;
  /** The end time, in s. */
  horizon: number;
  /** The number of equal steps up to the horizon. Steps of 300 s suit most water networks. */
  steps: number;
  /** The rate of first-order decay, in 1/s. By default an EPANET model's own reactions hold, or none. */
  reaction?: number;
  /** The concentration at time 0 at all vertices but the reservoirs, in mg/L. By default the model's values, or 0. */
  initial?: number;
  /** The concentrations of reservoirs by id, in mg/L. By default the model's values. */
  fixed?: Readonly<Record<string, number>>;
  /**
   * The vertices where doses enter, in g/s. A dose is added to the water that leaves its vertex. Only `solve` needs
   * them.
   */
  controls?: readonly Control[];
  /** The limits of the solve. The defaults suit most problems. */
  solver?: SolverLimits & {
    /** Both names run the same method. Default `"auto"`. */
    method?: "auto" | "cg";
  };
}

/** A machine or a route of the paper's supply model, with a queue in front of it. */
export interface Arc {
  /** Its name in objectives and results. */
  id: Id;
  /** The vertex whose parts can join its queue. */
  from: Id;
  /** The vertex where its parts arrive. */
  to: Id;
  /** The most parts that it releases from its queue per unit of time. */
  capacity: Schedule;
  /** A part takes about length/velocity to pass. Default 1. */
  length?: number;
  /** In units of length per unit of time. Default 1. */
  velocity?: number;
  /** The most parts that its queue may hold. By default there is no limit. */
  buffer?: number;
  /** One stop, at a time that the solver picks. By default there is none. */
  maintenance?: {
    /** How long it lasts, in the unit of the horizon. */
    duration: number;
  };
  /** Lets the solver switch the arc off. By default it stays on. */
  switching?: {
    /** The least time for which it stays on. Default 0. */
    minUp?: number;
    /** The least time for which it stays off. Default 0. */
    minDown?: number;
    /** The cost of each unit of time that it is on. Default 0. */
    runningCost?: number;
  };
}

/** Machines and routes that meet at vertices. */
export interface SupplyNetwork {
  /** There is at least one. Cycles and parallel arcs are allowed. */
  arcs: readonly Arc[];
}

/** An inflow that the solver picks between its limits, so that `total` parts enter if that is given. */
export interface FreeInflow {
  /** The least inflow, in parts per unit of time. Default 0. */
  lower?: Schedule;
  /** The greatest inflow, in parts per unit of time. */
  upper: Schedule;
  /** The parts that must enter over the whole horizon. By default any number may. */
  total?: number;
}

/** One thing to minimise in a supply network. */
export type SimpleObjective =
  | {
      /** The parts in queues and under way, summed over time. */
      kind: "inventory";
    }
  | {
      /** The square of the inventory. */
      kind: "squaredInventory";
    }
  | {
      /** Minus the parts that leave some arcs. */
      kind: "throughput";
      /** The ids of the arcs whose outflow counts. */
      arcs: readonly Id[];
      /** `"uniform"`, the default, counts all steps alike. `"harmonic"` counts step j by 1/(j + 1), so early parts count most. */
      weight?: "uniform" | "harmonic";
    }
  | {
      /** Half the squared distance of an outflow from a demand, summed over time. */
      kind: "tracking";
      /** The ids of the arcs whose outflows are added up. */
      arcs: readonly Id[];
      /** The outflow that is wanted, in parts per unit of time. */
      demand: Schedule;
    };

/** What a supply problem minimises. */
export type Objective =
  | SimpleObjective
  | {
      /** A weighted sum of other objectives. */
      kind: "sum";
      /** At most 100. */
      terms: readonly (SimpleObjective & {
        /** This term's weight in the sum, at least 0. Default 1. */
        factor?: number;
      })[];
    };

/** How a problem of the paper's supply model is solved. */
export interface SupplySolver extends SolverLimits {
  /**
   * `adjoint` is a fast descent, `steepest` is the paper's descent, and `mip` proves the optimum. `auto`, the default,
   * runs `adjoint` and then `mip`.
   */
  method?: "auto" | "adjoint" | "steepest" | "mip";
}

/** The second paper's supply model: how to route parts through machines that work whenever parts wait. */
export interface SupplyProblem extends Versioned {
  /** Selects a supply network. */
  kind: "supply";
  /** The machines and routes. A problem file may name a table of arcs instead. */
  network: SupplyNetwork;
  /** The parts that enter per unit of time, by vertex id: a given schedule, or limits for the solver. */
  inflow: Readonly<Record<string, Schedule | FreeInflow>>;
  /** The end time, in any unit. All other times and rates use that unit. */
  horizon: number;
  /** The number of equal steps. By default there are at least 100, and enough to be stable and to miss no delivery. */
  steps?: number;
  /** ε, the time that a queue takes to react: it releases at most its contents over ε. By default one step. */
  epsilon?: number;
  /** The cells into which each arc is divided. More cells smear its parts less. Default 1. */
  cells?: number;
  /** What to minimise. */
  objective: Objective;
  /** The method and its limits. The defaults suit most problems. */
  solver?: SupplySolver;
  /** Labels for pictures. By default amounts are called parts, and times have no unit. */
  units?: SupplyUnits;
}

/** A diffusion problem, or one of the paper's supply model. `AnyProblem` adds transport. */
export type Problem = DiffusionProblem | SupplyProblem;
/** A problem of any kind but the planned supply model, which is `PlannedProblem`. */
export type AnyProblem = Problem | TransportProblem;
/** The values of a problem's `kind`. */
export type AnyKind = AnyProblem["kind"];

/**
 * How a solve ended. `optimal` and `infeasible` are proved. `local` is a good answer without a proof. `stopped` means
 * that a limit came first.
 */
export type Status = "optimal" | "local" | "stopped" | "infeasible";

/** Why a solve is `stopped`: its time limit, its limit on iterations, `onProgress`, or a method that could get no further. */
export type StopReason = "time" | "iterations" | "interrupted" | "round-off";

/** What `onProgress` hears. */
export interface Progress {
  /** Counted from 1. It is 0 before the first iteration. */
  iteration: number;
  /** The entry that this iteration adds to the result's `history`. It is `Infinity` before the first. */
  value: number;
}

/** Ways to follow and to end one solve. Its settings stand in the problem's `solver`. */
export interface SolveOptions {
  /** Called at each iteration, and with the same figures every 0.2 s between two. Returning `false` ends the solve as `stopped`. */
  onProgress?: (progress: Progress) => unknown;
  /** Checked before the solve and all through it. A solve blocks its thread: see `solveBatch` to abort from outside. */
  signal?: AbortSignal;
}
