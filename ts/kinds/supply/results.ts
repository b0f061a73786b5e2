// What solving, simulating and differentiating a supply problem return.
import type { Wasm } from "../../../pkg/core.js";
import { toList } from "../../common/lists.js";
import { wordStop } from "../../problem/stopping.js";
import type { Id, Schedule, Status, StopReason } from "../../problem/types.js";
import { row } from "../arcs/topology.js";
import type { SupplyUnits } from "../arcs/types.js";
import { type Plan, readPlan, routedArcs } from "./decisions.js";
import { wordWarnings } from "./messages.js";
import type { SupplyModel } from "./model.js";

/** What one arc of the paper's model does. The series have one entry for each of the steps 0 to `steps`. */
export interface ArcHistory<Series = Float64Array> {
  /** Its id. */
  arc: Id;
  /** The vertex that feeds its queue. */
  from: Id;
  /** The vertex where its parts arrive. */
  to: Id;
  /** The parts that wait in front of it. */
  queue: Series;
  /** The parts that it takes from its queue per unit of time. */
  release: Series;
  /** The parts that leave its end per unit of time. */
  outflow: Series;
  /** The parts released, over those that its capacity allowed. */
  utilisation: number;
  /** As in the problem. A result that an early release saved lacks it. */
  capacity?: Schedule;
  /** The most that its queue may hold. Absent where there is no limit. */
  buffer?: number;
  /** The steps that its maintenance lasts. Absent where it has none. */
  downtime?: number;
}

/** The queues and flows of the paper's supply model. */
export interface SupplySimulation<Series = Float64Array> {
  /** As in the problem. */
  kind: "supply";
  /** The cost that is minimised. */
  objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  warnings: string[];
  /** Whether every queue stays within its buffer. */
  feasible: boolean;
  /** The most by which a queue exceeds its buffer. */
  overflow: number;
  /** The number of steps. */
  steps: number;
  /** The length of a step. */
  dt: number;
  /** The time that a queue takes to react. */
  epsilon: number;
  /** In the problem's order. */
  arcs: ArcHistory<Series>[];
  /** In parts, at the horizon. `entered` is the sum of the other three. */
  balance: { entered: number; delivered: number; queued: number; inTransit: number };
  /** The arcs and the demand of each `tracking` term of the objective. Absent without one. */
  demands?: { arcs: Id[]; demand: Schedule }[];
  /** As in the problem. */
  units?: SupplyUnits;
}

interface SolvedPlan extends Plan {
  /** How the solve ended. */
  status: Status;
  /** For `stopped`, what stopped it. */
  reason?: StopReason;
  /** The method that ran. */
  method: "adjoint" | "steepest" | "mip";
  /** The length of `history`. */
  iterations: number;
  /** For `adjoint` the smoothed cost at each iteration, and otherwise the best objective so far. */
  history: number[];
  /** No plan has a lower objective. Absent where nothing was proved. */
  bound?: number;
}

/** A result file: what `JSON.stringify` makes of a result. */
export interface SavedSupplyResult extends SolvedPlan, SupplySimulation<number[]> {
  version: 1;
}

/** The best plan that was found for the paper's supply model. */
export interface SupplyResult extends SolvedPlan, SupplySimulation {
  /** All of the result, with plain lists. */
  toJSON(): SavedSupplyResult;
}

/** What `gradient` returns for the paper's supply model. */
export interface SupplyGradient {
  /** The cost of the given decisions. */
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
  const { arcs: stated, ...echo } = model.echo;
  const downtimes = new Map(model.maintained.map(({ e, pause }) => [e, { downtime: pause }]));
  const arcs = model.arcs.ids.map((arc, e) => ({
    arc,
    from: vertices.ids[model.from[e]],
    to: vertices.ids[model.to[e]],
    queue: row(simulated.queue, e, steps + 1),
    release: row(simulated.release, e, steps + 1),
    outflow: row(simulated.outflow, e, steps + 1),
    utilisation: simulated.utilisation[e],
    ...stated[e],
    ...downtimes.get(e),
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
    ...echo,
  };
}

/** As a file has it. */
export function withPlainLists<Data extends SupplySimulation>(
  data: Data,
): Omit<Data, "arcs"> & SupplySimulation<number[]> & { version: 1 } {
  const arcs = data.arcs.map((arc) => ({
    ...arc,
    queue: toList(arc.queue),
    release: toList(arc.release),
    outflow: toList(arc.outflow),
  }));
  return { version: 1, ...data, arcs };
}

/** `toJSON` is not enumerable, so that the result survives `structuredClone`. */
export function withToJSON(data: Omit<SupplyResult, "toJSON">): SupplyResult {
  return Object.defineProperty(data, "toJSON", { value: () => withPlainLists(data) }) as SupplyResult;
}

export function readResult(
  model: SupplyModel,
  method: SupplyResult["method"],
  solution: Wasm.SupplySolution,
): SupplyResult {
  const { kind, objective, warnings, ...simulation } = readSimulation(model, solution.simulated);
  const [{ status, reason, bound }, history] = [solution, toList(solution.history)];
  if (reason) warnings.push(wordStop(reason, model.solver.timeLimit !== undefined, "Use a looser solver.tolerance."));
  return withToJSON({
    kind,
    status,
    ...(reason && { reason }),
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
