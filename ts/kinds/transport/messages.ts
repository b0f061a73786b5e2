// The words for what goes wrong with a transport problem, in its own ids.
import type { Wasm } from "../../../pkg/core.js";
import { type NetpdeError, invalid, show } from "../../common/errors.js";
import { boundsOf } from "../control/cost.js";
import type { TransportModel } from "./model.js";

const rounded = (value: number): string => String(Number(value.toPrecision(3)));

export function explainTransport(failure: Wasm.Failure, { graph, operator }: TransportModel): NetpdeError | undefined {
  if (failure.failure !== "unbalanced") return undefined;
  const { vertex, step, excess } = failure;
  const [where, when] = [`vertex ${show(graph.vertices.ids[vertex])}`, `in step ${String(step)}`];
  if (operator.tanks.some((tank) => tank.vertex === vertex))
    return invalid("graph", `the tank at ${where} runs dry ${when}. Give it more volume, or check its flows.`);
  const gap = excess > 0 ? "more arrives than leaves" : "more leaves than arrives";
  return invalid(
    "graph",
    `the flows at ${where} do not balance ${when}: ${rounded(Math.abs(excess))} ${gap}. ` +
      "Give the vertex a demand, or a volume if it is a tank, or list it in fixed if it is an inlet.",
  );
}

export function wordTransport(warning: Wasm.ControlWarning, { held, substance }: TransportModel): string[] {
  if (warning.warning !== "lostDose") return [];
  const vertex = show(held.controlIds[warning.control]);
  return [
    `${rounded(warning.mass)} ${substance === "heat" ? "K·m³" : "g"} of the dose at vertex ${vertex} is lost, since no water passes there at the time.`,
  ];
}

export function wordDoses(
  { controls: doses }: Wasm.ControlSolution,
  { held, cost, substance }: TransportModel,
): string[] {
  if (substance === "heat") return [];
  // A plan that takes the substance out of the water is seldom meant.
  const count = held.controlIds.length;
  const isOpen = (c: number): boolean => held.settings[c].kind !== "setpoint" && boundsOf(cost, c).lower === -Infinity;
  const at = doses.findIndex((dose, i) => dose < 0 && isOpen(i % count));
  if (at < 0) return [];
  return [`A dose at vertex ${show(held.controlIds[at % count])} is below 0. To rule that out, set lower to 0.`];
}

export function adviceOnStall({ operator }: TransportModel): string | undefined {
  if (operator.setPoints.length === 0 && !operator.dosing.includes("setpoint")) return undefined;
  return "With set-points, it cannot prove that no plan exists. Give the stateBounds a penalty, add a booster, or try another solver.start.";
}
