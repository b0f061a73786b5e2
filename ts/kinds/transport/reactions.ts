// The reactions of a problem: those of its network, and its own keys.
import type { Wasm } from "../../../pkg/core.js";
import { invalid } from "../../common/errors.js";
import type { ControlModel } from "../control/model.js";
import type { TransportStatement } from "./types.js";
import type { Water } from "./water.js";

type Reactions = Pick<Wasm.FlowNetwork, "decay" | "ambient" | "walls" | "tanks" | "kinetics">;

function checkKeys({ substance, reaction, ambient, controls = [] }: TransportStatement, { isInline }: Water): void {
  const needsFlows = "needs a graph with given flows, since an EPANET model has no such reaction. Remove it.";
  if (!isInline && ambient !== undefined) throw invalid("ambient", needsFlows);
  if (!isInline && substance === "heat") throw invalid("substance", `"heat" ${needsFlows}`);
  const stray =
    reaction !== undefined ? "reaction" : ambient !== undefined ? "ambient" : controls.length > 0 && "controls";
  if (substance === "age" && stray)
    throw invalid(stray, 'cannot change the age of the water. Remove it, or substance "age".');
}

/** `reaction` replaces all of a model's reactions, and serves where given flows have none. */
export function reactionsOf(problem: TransportStatement, water: Water): Reactions {
  checkKeys(problem, water);
  const [{ reaction, ambient = 0, substance }, { network, isInline }] = [problem, water];
  if (substance === "age")
    return {
      ...withRates(
        network,
        () => 0,
        () => 0,
      ),
      kinetics: "age",
    };
  if (!isInline && reaction === undefined) return network;
  const unless =
    (fallback: number) =>
    (own = NaN) =>
      isInline && !Number.isNaN(own) ? own : fallback;
  return withRates(network, unless(reaction ?? 0), unless(ambient));
}

function withRates(
  { decay, ambient, tanks }: Reactions,
  rate: (own: number) => number,
  level: (own?: number) => number,
): Reactions {
  return {
    decay: decay.map((own) => rate(own)),
    ambient: ambient?.map((own) => level(own)),
    tanks: tanks.map((tank) => ({ ...tank, decay: rate(tank.decay), ambient: level(tank.ambient) })),
    walls: undefined,
    kinetics: undefined,
  };
}

export function whyOnlySimulated(
  { substance, reaction }: TransportStatement,
  { nonlinear }: Water,
): ControlModel["onlySimulates"] {
  if (substance === "age")
    return { key: "substance", complaint: 'no dose changes the "age" of the water. Use simulate.' };
  if (nonlinear === undefined || reaction !== undefined) return undefined;
  return {
    key: "graph",
    complaint: `the model has ${nonlinear} under [REACTIONS], which only simulate takes. Set reaction to optimise with a decay of the first order.`,
  };
}
