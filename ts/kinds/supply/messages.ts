// The words for what goes wrong with a supply problem, in its own ids.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import { figure } from "../../common/words.js";
import type { CallContext } from "../../runtime/instance.js";
import { crossedInflow } from "../arcs/topology.js";
import type { SupplyModel } from "./model.js";

/** Of the amounts that the grid miscounts, so many get a sentence of their own. */
const NAMED_MISCOUNTS = 5;

type Warning<Name> = Extract<Wasm.SupplyWarning, { warning: Name }>;

export function explainer(model: SupplyModel): CallContext["explain"] {
  return (failure) => {
    if (failure.failure !== "crossed") return undefined;
    return crossedInflow(model.sources[failure.source].vertex, failure.step * model.dt);
  };
}

function miscount({ subject, index, stated, counted }: Warning<"miscount">, model: SupplyModel): string {
  const [arc, vertex] = [show(model.arcs.ids.at(index)), show(model.sources.at(index)?.vertex)];
  const what = {
    inflow: `The schedule of the inflow at vertex ${vertex} holds ${figure(stated)} parts`,
    upperInflow: `The schedule of the upper inflow at vertex ${vertex} holds ${figure(stated)} parts`,
    capacity: `The schedule of the capacity of arc ${arc} holds ${figure(stated)} parts`,
    demand: `The schedule of a demand holds ${figure(stated)} parts`,
    maintenance: `The maintenance of arc ${arc} lasts ${figure(stated)}`,
  }[subject];
  const advice =
    model.input.steps === undefined ? "Give steps that divide it." : "Leave out steps to have it counted in full.";
  return `${what}, but the ${String(model.steps)} steps count ${figure(counted)}. ${advice}`;
}

function overflow({ arc, step, certain, proved }: Warning<"overflow">, model: SupplyModel): string {
  const where = `the buffer of arc ${show(model.arcs.ids[arc])} from step ${String(step)} (time ${figure(step * model.dt)})`;
  if (!proved) return `No plan was found that keeps every buffer, though one may exist. This one overfills ${where}.`;
  const cause = certain
    ? `Every plan overfills ${where}.`
    : `No plan keeps all buffers at once. The closest overfills ${where}.`;
  return (
    `${cause} Here a machine works whenever parts wait, so enlarge a buffer or lower the inflow. ` +
    'For machines that hold parts back, use "model": "planned".'
  );
}

function sentence(warning: Wasm.SupplyWarning, model: SupplyModel): string {
  switch (warning.warning) {
    case "miscount":
      return miscount(warning, model);
    case "overflow":
      return overflow(warning, model);
    case "smeared":
      return `A piece of a schedule lasts ${figure(warning.shortest)}, and is spread over a step of ${figure(model.dt)}. It still counts in full.`;
    case "velocity":
      return `Inventory weighs the flow on an arc by its length, not by the time under way. They differ on arc ${show(model.arcs.ids[warning.arc])}, whose velocity is not 1. To count parts, give times as lengths.`;
    case "total":
      return `The total of the inflow at vertex ${show(model.sources[warning.source].vertex)} is out of reach: from step 0 to the horizon, its limits allow ${figure(warning.least)} to ${figure(warning.most)} parts.`;
    case "freeFlow":
      return `A free-flowing queue holds epsilon × its flow, which alone can overfill the buffer of arc ${show(model.arcs.ids[warning.arc])} unless epsilon is at most ${figure(warning.epsilon)}.`;
  }
}

export function wordWarnings(model: SupplyModel, warnings: readonly Wasm.SupplyWarning[]): string[] {
  const unnamed = new Set<Wasm.SupplyWarning>(
    warnings.filter(({ warning }) => warning === "miscount").slice(NAMED_MISCOUNTS),
  );
  const sentences = warnings.filter((warning) => !unnamed.has(warning)).map((warning) => sentence(warning, model));
  return unnamed.size === 0
    ? sentences
    : [...sentences, `The steps miscount ${String(unnamed.size)} more schedules or durations.`];
}
