// What the two supply models state and return alike.
import type { Id, Schedule, Units } from "../../problem/types.js";

/** The names of the units in which a supply problem is stated. They label pictures, and nothing is converted. */
export interface SupplyUnits extends Pick<Units, "time"> {
  /** What the network carries, such as `"bottles"` or `"t"`. Default `"parts"`. */
  amount?: string;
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

/** One stop of a machine, at a time that the solver picks. Its times are in the unit of the horizon. */
export interface PlannedMaintenance {
  /** How long it lasts. It is rounded up to whole steps. */
  duration: number;
  /** It starts at this time or later. Default 0. */
  earliest?: number;
  /** It ends by this time. By default, the horizon. */
  latest?: number;
}

/** A machine or a route, with a queue in front of it. */
export interface PlannedArc {
  /** Its name in results. */
  id: Id;
  /** The vertex whose parts can join its queue. */
  from: Id;
  /** The vertex where its parts arrive. */
  to: Id;
  /** The most parts that it starts per unit of time. By default there is no limit. */
  capacity?: Schedule;
  /** A part arrives length/velocity after it is started, rounded to whole steps. Default 1. */
  length?: number;
  /** In units of length per unit of time. Default 1. */
  velocity?: number;
  /** The most parts that its queue may hold at the end of a step. By default there is no limit. */
  buffer?: number;
  /** The parts in its queue at the start. Default 0. */
  stock?: number;
  /** The cost of starting one part. Below 0, it is a revenue. Default 0. */
  cost?: number;
  /** One stop that it needs. By default there is none. */
  maintenance?: PlannedMaintenance;
}

/** As much of a plan as the pictures of both models need. */
export interface ArcPlan {
  steps: number;
  dt: number;
  units?: SupplyUnits;
  arcs: readonly {
    arc: Id;
    from: Id;
    to: Id;
    queue: ArrayLike<number> & Iterable<number>;
    utilisation: number;
    buffer?: number;
  }[];
}
