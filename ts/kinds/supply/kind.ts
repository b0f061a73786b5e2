// The paper's supply model.
import { check, checkProtoEntry, refuseFiles } from "../../problem/validate.js";
import { core, mip } from "../../runtime/modules.js";
import { refuseOtherModel } from "../arcs/schema.js";
import type { Kind } from "../kind.js";
import { planInput } from "./decisions.js";
import { explainer } from "./messages.js";
import { loadMipFor, requireLinear, solveSupply } from "./methods.js";
import { buildSupplyModel } from "./model.js";
import { type SupplyResult, type SupplySimulation, readGradient, readSimulation, withToJSON } from "./results.js";
import { inflowSchema, supplySchema } from "./schema.js";
import { supplySummary } from "./summary.js";
import type { SupplyProblem } from "./types.js";

async function simulate(problem: SupplyProblem, given: unknown): Promise<SupplySimulation> {
  const model = await buildSupplyModel(problem);
  const plan = planInput(model, given ?? {});
  return readSimulation(
    model,
    core.instance().call((wasm) => wasm.simulateSupply(model.input, plan), { explain: explainer(model) }),
  );
}

export const supply: Kind<SupplyProblem, SupplySimulation, SupplyResult> = {
  marks: { kind: "supply" },
  decisions: "routing",
  elements: "arcs",
  members: [
    ...["routing", "maintenance", "switching", "inflow", "feasible", "overflow", "steps", "dt", "epsilon"],
    ...["arcs", "balance", "demands", "units"],
  ],
  summary: supplySummary,
  validate(problem) {
    refuseOtherModel(problem);
    refuseFiles(problem);
    check<unknown>(supplySchema(), problem);
    checkProtoEntry(problem.inflow, inflowSchema(), "inflow");
  },
  solve: async (problem, options) => solveSupply(await buildSupplyModel(problem), options),
  simulate,
  replay: simulate,
  async gradient(problem, given, smoothing) {
    const model = await buildSupplyModel(problem);
    const [plan, explain] = [planInput(model, given ?? {}), explainer(model)];
    return readGradient(
      model,
      core.instance().call((wasm) => wasm.supplyGradient(model.input, plan, smoothing), { explain }),
    );
  },
  async exportLp(problem) {
    const model = await buildSupplyModel(problem);
    requireLinear(model);
    await loadMipFor(model);
    return mip.instance().call((wasm) => wasm.exportLp(model.input), { explain: explainer(model) });
  },
  pack(result) {
    const { queue, release, outflow } = result.arcs[0];
    return { own: result, movable: [queue.buffer, release.buffer, outflow.buffer] };
  },
  unpack: ({ own }) => withToJSON(own as SupplyResult),
};
