// The planned supply model's problems and plans.
import type { Id, Schedule, SolverLimits } from "../../problem/types.js";
import type { FreeInflow, PlannedArc, SupplyUnits } from "../arcs/types.js";

/** Parts that a customer wants. */
export interface Order {
  /** Where they are wanted. No arc may leave this vertex. */
  vertex: Id;
  /** When they are wanted, in the unit of the horizon. They are due at the end of the step that holds this time. */
  due: number;
  /** The number of parts. */
  quantity: number;
}

/** A plant with stock, orders and maintenance, whose machines may hold parts back. */
export interface PlannedProblem {
  /** The address of the JSON Schema, for editors. By default there is none. */
  $schema?: string;
  /** The version of the file format. Default 1. */
  version?: 1;
  /** Selects a supply network. */
  kind: "supply";
  /** Selects the planned model. */
  model: "planned";
  /** The machines and routes. */
  network: {
    /** There is at least one. */
    arcs: readonly PlannedArc[];
  };
  /** The parts that enter per unit of time, by vertex id: a given schedule, or limits for the solver. By default none. */
  inflow?: Readonly<Record<string, Schedule | FreeInflow>>;
  /** What customers want. By default there are no orders. */
  orders?: readonly Order[];
  /** The end time, in any unit. All other times and rates use that unit. */
  horizon: number;
  /** The number of equal steps up to the horizon. */
  steps: number;
  /** The most arcs in maintenance at once. By default there is no limit. */
  crews?: number;
  /** The costs besides those of the arcs. */
  objective: {
    /** The only objective of this model. */
    kind: "cost";
    /** The cost per unit of time of a part that is queued, under way or early. Default 0. */
    holding?: number;
    /** The cost per unit of time of a part that is late. It is needed where there are orders. */
    backlog?: number;
  };
  /** Limits of the solve. The tolerance is 1e-6 of the cost by default, and scheduling maintenance stops after 50 s. */
  solver?: SolverLimits & {
    /** Both names run the same exact method. Default `"auto"`. */
    method?: "auto" | "mip";
  };
  /** Labels for pictures. By default amounts are called parts, and times have no unit. */
  units?: SupplyUnits;
}

/** A plan to check and price. A result will do. */
export interface PlannedDecisions {
  /** The parts that join each queue and that each arc starts, with one amount a step. Arcs that are left out are idle. */
  arcs: readonly { arc: Id; sent: ArrayLike<number>; started: ArrayLike<number> }[];
  /** For each arc with maintenance, the first step that is down, from 0. */
  maintenance?: readonly { arc: Id; start: number }[];
}
