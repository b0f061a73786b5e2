// The words for what goes wrong with a planned problem, in its own ids.
import type { Wasm } from "../../../pkg/mip.js";
import { invalid, show } from "../../common/errors.js";
import { figure, someOf } from "../../common/words.js";
import { wordStop } from "../../problem/stopping.js";
import type { CallContext } from "../../runtime/instance.js";
import { crossedInflow } from "../arcs/topology.js";
import type { PlannedModel } from "./model.js";

const arcList = ({ arcs }: PlannedModel, list: readonly number[]): string => someOf(list.map((e) => show(arcs.ids[e])));
const when = ({ dt }: PlannedModel, step: number): string =>
  `step ${String(step)} (time ${figure(step * dt)} to ${figure((step + 1) * dt)})`;

export function explainer(model: PlannedModel): CallContext["explain"] {
  return (failure) => {
    if (failure.failure === "crossed") return crossedInflow(model.sources[failure.source], failure.step * model.dt);
    if (failure.failure === "noWindow")
      return invalid(
        `network.arcs[${String(failure.arc)}].maintenance`,
        `its duration does not fit between earliest, latest and the horizon in whole steps of ${figure(model.dt)}. Widen the window, or use more steps.`,
      );
    if (failure.failure !== "pays") return undefined;
    const { arcs, source, step } = failure;
    const way =
      source === undefined
        ? `The cycle of the arcs ${arcList(model, arcs)} has no delay and no capacity`
        : `The way from the inflow at vertex ${show(model.sources[source])} along the arcs ${arcList(model, arcs)} has no limit`;
    return invalid(
      `network.arcs[${String(arcs[0])}].capacity`,
      `the cost falls without end. ${way}, and pays for every part in ${when(model, step)}. Give one of these arcs a capacity, or a higher cost.`,
    );
  };
}

export function wordBreach(model: PlannedModel, { rule, index, step, amount }: Wasm.PlannedBreach): string {
  const [arc, vertex] = [`Arc ${show(model.arcs.ids.at(index))}`, `Vertex ${show(model.vertices.ids.at(index))}`];
  const [parts, time] = [`${figure(amount)} parts`, when(model, step)];
  return {
    capacity: `${arc} starts ${parts} more than its capacity in ${time}.`,
    down: `${arc} starts ${parts} during its maintenance, in ${time}.`,
    shortage: `${arc} starts ${parts} more than its queue has in ${time}.`,
    buffer: `${arc} has ${parts} more than its buffer holds at the end of ${time}.`,
    unsent: `${vertex} sends on ${parts} fewer than reach it in ${time}.`,
    oversent: `${vertex} sends on ${parts} more than can reach it in ${time}.`,
    total: `The inflow at vertex ${show(model.sources.at(index))} misses its total by ${parts}.`,
    window: `${arc} starts its maintenance in ${time}, which is ${String(amount)} steps outside its window.`,
    crews: `${arc} starts its maintenance in ${time}, when no crew is free.`,
  }[rule];
}

/** Half a step is rounded up, but round-off can bring it just below. */
export function wordDelays(model: PlannedModel, delays: Uint32Array): string[] {
  const isTipped = (e: number): boolean => Math.abs(model.input.arcNumbers[7 * e] / model.dt - delays[e] - 0.5) < 1e-9;
  const tipped = [...delays.keys()].filter((e) => delays[e] < model.steps && isTipped(e));
  return tipped.length > 0
    ? [
        `The arcs ${arcList(model, tipped)} take a whole number of steps and a half, which round-off turned into the shorter delay. To choose, change their lengths a little.`,
      ]
    : [];
}

function wordConflict(model: PlannedModel, conflict: Wasm.PlannedConflict): string {
  if (conflict.conflict === "crews")
    return `With crews at ${String(model.input.crews)}, the maintenance of the arcs ${arcList(model, model.maintained)} cannot all be done within its windows. Add a crew, or widen a window.`;
  if (conflict.conflict === "total")
    return `The total of the inflow at vertex ${show(model.sources[conflict.source])} is out of reach: its limits allow ${conflict.most < 1e300 ? `${figure(conflict.least)} to ${figure(conflict.most)}` : `at least ${figure(conflict.least)}`} parts.`;
  const { buffers, arcs, step, excess, maintenance } = conflict;
  const opening = maintenance ? "No choice of maintenance times has a plan. With the last one tried, by" : "By";
  const busy = arcs.length > 0 ? `, even with the arcs ${arcList(model, arcs)} at their capacity` : "";
  return `${opening} the end of ${when(model, step)}, ${figure(excess)} more parts must flow in than the buffers of the arcs ${arcList(model, buffers)} can take${busy}. Enlarge one of them, or lower the inflow or the stock.`;
}

/** The sentences that go with a solve's status. */
export function wordOutcome(model: PlannedModel, solution: Wasm.PlannedSolution): string[] {
  const { status, reason, bound, conflict, replayed, savings } = solution;
  if (conflict) return [wordConflict(model, conflict)];
  if (replayed.breaches.length > 0)
    return [
      `No plan was found that keeps every rule, though one may exist. ${wordBreach(model, replayed.breaches[0])}`,
    ];
  const gap = bound === undefined ? "" : ` Another may cost up to ${figure(replayed.objective - bound, 3)} less.`;
  if (reason) return [wordStop(reason, model.limits.timeLimit !== undefined, "Use a looser solver.tolerance.") + gap];
  if (status === "local") return [`Round-off prevents the proof that this plan is the cheapest.${gap}`];
  return savings ? [] : ["The solve stopped before it found the savings of capacities and buffers."];
}
