// The problems of the paper's supply model.
import type { Id, Schedule, SolverLimits, Versioned } from "../../problem/types.js";
import type { FreeInflow, SupplyUnits } from "../arcs/types.js";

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
