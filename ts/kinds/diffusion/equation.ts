// Diffusion as the optimiser sees it.
import type { Wasm } from "../../../pkg/core.js";
import { FIELD_NAMES } from "../../graph/flat.js";
import type { Equation } from "../control/model.js";
import { once } from "../control/session.js";
import { FieldSpec, byField } from "./fields.js";
import { DiffusionInterior } from "./interior.js";
import { explainDiffusion, wordDiffusion } from "./messages.js";
import type { DiffusionModel } from "./model.js";

export const diffusionEquation: Equation<DiffusionModel, Wasm.Session> = {
  vocabulary: { state: "state", controls: "Controls", bounded: "vertices", units: {} },
  open: (wasm, { operator, data }) => new wasm.Session(operator, data),
  sample({ fields }, fn, edge, time, shares) {
    fields[FIELD_NAMES[fn]].sample(edge, time, shares);
  },
  withControls: ({ operator }, { controls, injects }) => ({ ...operator, controls, injects }),
  explain: explainDiffusion,
  wordWarning: wordDiffusion,
  interior: (model, discretisation) => new DiffusionInterior(model, discretisation),
  target: {
    edges: ({ graph, fields }) => [...graph.length.keys()].filter((e) => fields.weight.on(e) !== 0),
    values(model, edges, steps, shares) {
      const values = once((session) => session.run(model, (raw, caller) => raw.target(edges, steps, shares, caller)));
      const factorAt = (i: number): number =>
        model.data.targetSchedule?.[steps[Math.floor(i / (edges.length * shares.length))]] ?? 1;
      return values.map((value, i) => value * factorAt(i));
    },
  },
  flatten: ({ fields }) => ({ fields: byField((name) => ({ everywhere: fields[name].everywhere })) }),
  restore: (model) => ({
    ...model,
    fields: byField((name) => new FieldSpec(name, model.graph, model.fields[name].everywhere)),
  }),
};
