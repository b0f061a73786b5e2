// What solving and simulating a planned problem return.
import type { Wasm } from "../../../pkg/mip.js";
import { toList } from "../../common/lists.js";
import type { Id, Status, StopReason } from "../../problem/types.js";
import { row } from "../arcs/topology.js";
import type { SupplyUnits } from "../arcs/types.js";
import { wordBreach, wordDelays, wordOutcome } from "./messages.js";
import type { PlannedModel } from "./model.js";
import type { Order } from "./types.js";

/** What one arc does. Each list has one amount a step, in parts. */
export interface PlannedArcHistory {
  /** Its id. */
  arc: Id;
  /** The vertex that feeds its queue. */
  from: Id;
  /** The vertex where its parts arrive. */
  to: Id;
  /** The steps from starting a part to its arrival. */
  delay: number;
  /** The parts that join its queue. */
  sent: number[];
  /** The parts that it starts. */
  started: number[];
  /** Its queue at the end of each step. */
  queue: number[];
  /** The most that it can start while it is not in maintenance. `null` is no limit. */
  capacity: (number | null)[];
  /** The most that its queue may hold. Absent where there is no limit. */
  buffer?: number;
  /** The times between which its maintenance had to lie. Absent where it has none. */
  window?: [number, number];
  /** The parts that it starts over those that it could, from 0 to 1. */
  utilisation: number;
  /** What the cost would fall by for each part per unit of time that its capacity gains while it is above 0. */
  capacitySaving?: number;
  /** What the cost would fall by for each part that its buffer gains. */
  bufferSaving?: number;
}

/** What becomes of an order. The parts that reach a vertex go to the order that is due first. */
export interface OrderOutcome extends Order {
  /** The time from the end of the step when it is due to the end of the step that completes it. `null` if none does. */
  lateness: number | null;
  /** The parts that it lacks when it is due. */
  short: number;
  /** The parts that it still lacks at the horizon. */
  missing: number;
}

/** The first step at which one arc or vertex breaks one rule. */
export interface Violation {
  /** Which rule. `message` puts it into words. */
  rule: "capacity" | "down" | "shortage" | "buffer" | "unsent" | "oversent" | "total" | "window" | "crews";
  /** The arc, unless the rule is about a vertex. */
  arc?: Id;
  /** The vertex, for `unsent`, `oversent` and `total`. */
  vertex?: Id;
  /** Counted from 0. */
  step: number;
  /** By how much: in parts, in steps for `window`, and in crews for `crews`. */
  amount: number;
  /** One sentence. */
  message: string;
}

/** A plan of the planned model, checked and priced. */
export interface PlannedSimulation {
  /** As in the problem. */
  kind: "supply";
  /** As in the problem. */
  model: "planned";
  /** The plan's cost. */
  objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  warnings: string[];
  /** Whether the plan keeps every rule. */
  feasible: boolean;
  /** The rules that it breaks, the earliest first. */
  violations: Violation[];
  /** The objective by its parts: starting parts, holding them in three places, and the backlog. */
  cost: { processing: number; queued: number; underWay: number; early: number; late: number };
  /** The number of steps. */
  steps: number;
  /** The length of a step. */
  dt: number;
  /** For each arc with maintenance, the first step that is down, and how many are. */
  maintenance: { arc: Id; start: number; steps: number }[];
  /** In the problem's order. */
  orders: OrderOutcome[];
  /** The parts that enter at each vertex with an inflow, in each step. */
  inflow: { vertex: Id; amounts: number[] }[];
  /** In the problem's order. */
  arcs: PlannedArcHistory[];
  /** As in the problem. */
  units?: SupplyUnits;
}

/** A result file of the planned model: what `JSON.stringify` makes of a result. */
export interface SavedPlannedResult extends PlannedSimulation {
  /** The version of the file format. */
  version: 1;
  /** `optimal` and `infeasible` are proved. */
  status: Status;
  /** For `stopped`, what stopped it. */
  reason?: StopReason;
  /** `flow` without maintenance, and `mip` with it. */
  method: "flow" | "mip";
  /** No plan costs less. */
  bound?: number;
  /** How often progress was reported. */
  iterations: number;
  /** At each report, the cost of the best plan so far, or the bound while there is no plan. */
  history: number[];
  /** Where overfull buffers make it `infeasible`: their arcs, the arcs at capacity, the last step, and the parts too many. */
  conflict?: { buffers: Id[]; arcs: Id[]; step: number; excess: number };
}

/** The cheapest plan of the planned model, or the best that was found. */
export interface PlannedResult extends SavedPlannedResult {
  /** All of the result. */
  toJSON(): SavedPlannedResult;
}

function violation(model: PlannedModel, breach: Wasm.PlannedBreach): Violation {
  const { rule, index, step, amount } = breach;
  const vertices =
    rule === "total" ? model.sources : rule === "unsent" || rule === "oversent" ? model.vertices.ids : undefined;
  const place = vertices ? { vertex: vertices[index] } : { arc: model.arcs.ids[index] };
  return { rule, ...place, step, amount, message: wordBreach(model, breach) };
}

export function readSimulation(
  model: PlannedModel,
  plan: Wasm.PlannedTables,
  replayed: Wasm.Replayed,
  savings?: Float64Array,
): PlannedSimulation {
  const { steps, dt, vertices, arcs, buffers } = model;
  const [processing, queued, underWay, early, late] = replayed.costs;
  const listOf = (table: Float64Array, index: number): number[] => toList(row(table, index, steps));
  return {
    kind: "supply",
    model: "planned",
    objective: replayed.objective,
    warnings: [...model.warnings, ...wordDelays(model, replayed.delays)],
    feasible: replayed.breaches.length === 0,
    violations: replayed.breaches.map((breach) => violation(model, breach)),
    cost: { processing, queued, underWay, early, late },
    steps,
    dt,
    ...(model.units && { units: model.units }),
    maintenance: model.maintained.map((e) => ({ arc: arcs.ids[e], start: plan.starts[e], steps: replayed.pauses[e] })),
    orders: model.orders.map((order, o) => {
      const [due, completed, short, missing] = row(replayed.deliveries, o, 4);
      return { ...order, lateness: completed < 0 ? null : Math.max(completed - due, 0) * dt, short, missing };
    }),
    inflow: model.sources.map((vertex, s) => ({ vertex, amounts: listOf(replayed.inflow, s) })),
    arcs: arcs.ids.map((arc, e) => ({
      arc,
      from: vertices.ids[model.from[e]],
      to: vertices.ids[model.to[e]],
      delay: replayed.delays[e],
      utilisation: replayed.utilisation[e],
      ...(savings && { capacitySaving: savings[2 * e], bufferSaving: savings[2 * e + 1] }),
      ...(buffers[e] < Infinity && { buffer: buffers[e] }),
      ...(model.maintained.includes(e) && { window: model.windows[e] }),
      sent: listOf(plan.sent, e),
      started: listOf(plan.started, e),
      queue: listOf(replayed.queue, e),
      capacity: listOf(replayed.capacity, e).map((most) => (most < Infinity ? most : null)),
    })),
  };
}

/** `toJSON` is not enumerable, so that the result survives `structuredClone`. */
export function asPlannedResult(data: SavedPlannedResult): PlannedResult {
  return Object.defineProperty(data, "toJSON", { value: () => ({ ...data }) }) as PlannedResult;
}

export function readResult(model: PlannedModel, solution: Wasm.PlannedSolution): PlannedResult {
  const { status, reason, bound, conflict, plan, replayed, savings } = solution;
  const { kind, model: name, objective, warnings, ...simulation } = readSimulation(model, plan, replayed, savings);
  const ids = (list: number[]): Id[] => list.map((e) => model.arcs.ids[e]);
  return asPlannedResult({
    version: 1,
    kind,
    model: name,
    status,
    ...(reason && { reason }),
    warnings: [...warnings, ...wordOutcome(model, solution)],
    method: replayed.pauses.some((pause) => pause > 0) ? "mip" : "flow",
    objective,
    ...(bound !== undefined && { bound }),
    ...(conflict?.conflict === "buffers" && {
      conflict: {
        buffers: ids(conflict.buffers),
        arcs: ids(conflict.arcs),
        step: conflict.step,
        excess: conflict.excess,
      },
    }),
    iterations: solution.history.length,
    ...simulation,
    feasible: simulation.feasible && status !== "infeasible",
    history: toList(solution.history.filter(Number.isFinite)),
  });
}
