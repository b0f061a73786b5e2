// Diffusion on a metric graph, steady and over time.
import { series } from "../../problem/schema.js";
import { core, loadForDiffusion } from "../../runtime/modules.js";
import { type ControlParts, controlKind } from "../control/kind.js";
import { type Revisable, detach } from "../control/prepared.js";
import { diffusionEquation } from "./equation.js";
import { type DiffusionModel, buildModel, isBasic, reviseModel } from "./model.js";
import { ellipticSchema, lumpedSchema, parabolicSchema } from "./schema.js";
import { type DiffusionStatement, OPERATOR_KEYS } from "./types.js";

/** The model, with a module that can solve it. */
export async function loadedModel(problem: DiffusionStatement, needsCore = false): Promise<DiffusionModel> {
  const model = await buildModel(problem);
  await loadForDiffusion(!needsCore && isBasic(model));
  return model;
}

function withModule(model: DiffusionModel): DiffusionModel | Promise<DiffusionModel> {
  return core.isLoaded || isBasic(model) ? model : core.load().then(() => model);
}

const parts: Omit<ControlParts<DiffusionStatement>, "kind" | "schema"> = {
  operatorKeys: OPERATOR_KEYS,
  records: { fixed: series, lumped: lumpedSchema },
  equation: diffusionEquation,
  build: (problem) => loadedModel(problem),
  async revisable(given) {
    const [problem, model] = [detach(given), await loadedModel(given)];
    const revise: Revisable["revise"] = (changes) => {
      const revised = reviseModel(model, { ...problem, ...changes }, Object.keys(changes));
      return revised instanceof Promise ? revised.then(withModule) : withModule(revised);
    };
    return { model, revise };
  },
};

export const elliptic = controlKind({ ...parts, kind: "elliptic", schema: ellipticSchema });
export const parabolic = controlKind({ ...parts, kind: "parabolic", schema: parabolicSchema });
