// What solving, simulating and differentiating a supply problem return.
import type { Wasm } from "../../pkg/core.js";
import { toList } from "../common/lists.js";
import type { Id, Status } from "../problem/types.js";
import { type Plan, readPlan, routedArcs } from "./decisions.js";
import { wordWarnings } from "./messages.js";
import type { SupplyModel } from "./model.js";
import { row } from "./topology.js";

/** The series have one entry for each of the steps 0 to `steps`. */
export interface ArcHistory<Series = Float64Array> {
  arc: Id;
  from: Id;
  to: Id;
  queue: Series;
  release: Series;
  outflow: Series;
  /** The parts released, over those that its capacity allowed. */
  utilisation: number;
}

export interface SupplySimulation<Series = Float64Array> {
  kind: "supply";
  objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  warnings: string[];
  /** Whether every queue stays within its buffer. */
  feasible: boolean;
  /** The most by which a queue exceeds its buffer. */
  overflow: number;
  steps: number;
  /** The length of a step. */
  dt: number;
  epsilon: number;
  arcs: ArcHistory<Series>[];
  /** In parts, at the horizon. `entered` is the sum of the other three. */
  balance: { entered: number; delivered: number; queued: number; inTransit: number };
}

interface Solved extends Plan {
  status: Status;
  /** The method that ran. */
  method: "adjoint" | "steepest" | "mip";
  iterations: number;
  /** For `adjoint` the smoothed cost at each iteration, and otherwise the best objective so far. */
  history: number[];
  /** No plan has a lower objective. Absent where nothing was proved. */
  bound?: number;
}

/** A result file: what `JSON.stringify` makes of a result. */
export interface SavedSupplyResult extends Solved, SupplySimulation<number[]> {
  version: 1;
}

export interface SupplyResult extends Solved, SupplySimulation {
  toJSON(): SavedSupplyResult;
}

export interface SupplyGradient {
  objective: number;
  /** The derivative by each share, with the others held. Moving parts between two arcs costs the difference. */
  routing: { arc: Id; values: number[] }[];
  /** The derivative by each arc's capacity at all steps. The most negative marks the machine most worth enlarging. */
  capacity: { arc: Id; value: number }[];
  /** The adjoint: what one more part in the queue costs, for the steps 0 to `steps`. */
  queuePrice: { arc: Id; values: Float64Array }[];
}

export function readSimulation(model: SupplyModel, simulated: Wasm.Simulated): SupplySimulation {
  const { steps, dt, epsilon, vertices } = model;
  const [entered, delivered, queued, inTransit] = simulated.balance;
  const arcs = model.arcs.ids.map((arc, e) => ({
    arc,
    from: vertices.ids[model.from[e]],
    to: vertices.ids[model.to[e]],
    queue: row(simulated.queue, e, steps + 1),
    release: row(simulated.release, e, steps + 1),
    outflow: row(simulated.outflow, e, steps + 1),
    utilisation: simulated.utilisation[e],
  }));
  const { objective, overflow, feasible } = simulated;
  return {
    kind: "supply",
    objective,
    warnings: wordWarnings(model, simulated.warnings),
    feasible,
    overflow,
    steps,
    dt,
    epsilon,
    arcs,
    balance: { entered, delivered, queued, inTransit },
  };
}

/** `toJSON` is not enumerable, so that the result survives `structuredClone`. */
export function withToJSON(data: Omit<SupplyResult, "toJSON">): SupplyResult {
  const toJSON = (): SavedSupplyResult => ({
    version: 1,
    ...data,
    arcs: data.arcs.map((arc) => ({
      ...arc,
      queue: toList(arc.queue),
      release: toList(arc.release),
      outflow: toList(arc.outflow),
    })),
  });
  return Object.defineProperty(data, "toJSON", { value: toJSON }) as SupplyResult;
}

export function readResult(
  model: SupplyModel,
  method: SupplyResult["method"],
  solution: Wasm.SupplySolution,
): SupplyResult {
  const { kind, objective, warnings, ...simulation } = readSimulation(model, solution.simulated);
  const [{ status, bound }, history] = [solution, toList(solution.history)];
  return withToJSON({
    kind,
    status,
    warnings,
    method,
    objective,
    ...(bound !== undefined && status !== "infeasible" && { bound }),
    iterations: history.length,
    ...readPlan(model, solution.plan),
    ...simulation,
    feasible: simulation.feasible && status !== "infeasible",
    history,
  });
}

export function readGradient(model: SupplyModel, derivatives: Wasm.Derivatives): SupplyGradient {
  const { steps, arcs } = model;
  return {
    objective: derivatives.objective,
    routing: routedArcs(model).map((e) => ({ arc: arcs.ids[e], values: toList(row(derivatives.shares, e, steps)) })),
    capacity: arcs.ids.map((arc, e) => ({ arc, value: derivatives.capacity[e] })),
    queuePrice: arcs.ids.map((arc, e) => ({ arc, values: row(derivatives.queuePrice, e, steps + 1) })),
  };
}
