// Diffusion on a metric graph, steady and over time.
import { type FlatGraph, flattenGraph } from "../../graph/flat.js";
import type { Graph } from "../../graph/types.js";
import { series } from "../../problem/schema.js";
import { core, loadForDiffusion } from "../../runtime/modules.js";
import { type ControlParts, controlKind } from "../control/kind.js";
import { type Reader, detach } from "../control/revisable.js";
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

function reader(): Reader<DiffusionStatement> {
  const known = new Map<Graph, FlatGraph>();
  const flat = ({ graph }: DiffusionStatement): FlatGraph => {
    const own = known.get(graph) ?? flattenGraph(graph);
    known.set(graph, own);
    return own;
  };
  return {
    graphOf: (problem) => Promise.resolve(flat(problem)),
    async revisable(given) {
      const [problem, graph] = [detach(given), flat(given)];
      const model = await buildModel(given, graph);
      await loadForDiffusion(isBasic(model));
      return {
        model,
        revise(changes) {
          const revised = reviseModel(model, { ...problem, ...changes }, Object.keys(changes));
          return revised instanceof Promise ? revised.then(withModule) : withModule(revised);
        },
        rebuild: (changes) => buildModel({ ...problem, ...changes }, graph),
      };
    },
  };
}

const parts: Omit<ControlParts<DiffusionStatement>, "kind" | "schema"> = {
  operatorKeys: OPERATOR_KEYS,
  records: { fixed: series, lumped: lumpedSchema },
  equation: diffusionEquation,
  build: (problem) => loadedModel(problem),
  reader,
};

export const elliptic = controlKind({ ...parts, kind: "elliptic", schema: ellipticSchema });
export const parabolic = controlKind({ ...parts, kind: "parabolic", schema: parabolicSchema });
