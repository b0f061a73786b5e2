// Diffusion as the optimiser sees it.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS } from "../../common/limits.js";
import { FIELD_NAMES } from "../../graph/flat.js";
import { type Equation, membersOf, statedScenarios } from "../control/model.js";
import { once } from "../control/session.js";
import { FieldSpec, byField } from "./fields.js";
import { DiffusionInterior } from "./interior.js";
import { explainDiffusion, wordDiffusion } from "./messages.js";
import type { DiffusionModel } from "./model.js";

export const diffusionEquation: Equation<DiffusionModel, Wasm.Session> = {
  vocabulary: { state: "state", controls: "Controls", bounded: "vertices", units: {} },
  open: (wasm, model) =>
    model.scenarios ? wasm.Session.over(statedScenarios(model)) : new wasm.Session(model.operator, model.data),
  sample(model, fn, edge, time, shares) {
    const { fields } = (model.scenarios?.[Math.floor(fn / FIELD_NAMES.length)].model ?? model) as DiffusionModel;
    fields[FIELD_NAMES[fn % FIELD_NAMES.length]].sample(edge, time, shares);
  },
  withControls: ({ operator }, { controls, injects }) => ({ ...operator, controls, injects }),
  explain: explainDiffusion,
  wordWarning: wordDiffusion,
  interior: (model, discretisation) => new DiffusionInterior(model, discretisation),
  finer: {
    // A replay keeps no states, but it does keep data that change in time.
    split({ fields, steps }, { nodes }) {
      const mayChange = Object.values(fields).some((spec) => spec.name !== "initial" && spec.rules().size > 0);
      return [4, (LIMITS.unknowns * (mayChange ? 0.25 : 4)) / (nodes * steps)];
    },
    onMesh: (model, given) => ({
      ...model,
      operator: { ...model.operator, mesh: { given }, weight: { value: 0 }, mostUnknowns: 4 * LIMITS.unknowns },
      data: { ...model.data, target: { value: 0 } },
    }),
  },
  target: {
    edges: ({ graph, fields }) => [...graph.length.keys()].filter((e) => fields.weight.on(e) !== 0),
    values(model, edges, steps, shares) {
      const values = once((session) =>
        session.run(membersOf(model)[0], (raw, caller) => raw.target(edges, steps, shares, caller)),
      );
      const factorAt = (i: number): number =>
        model.data.targetSchedule?.[steps[Math.floor(i / (edges.length * shares.length))]] ?? 1;
      return values.map((value, i) => value * factorAt(i));
    },
  },
  // A restart is a function, whose values have come with the mesh.
  flatten: ({ fields }) => ({
    fields: byField((name) => ({
      everywhere: typeof fields[name].everywhere === "function" ? 0 : fields[name].everywhere,
    })),
  }),
  restore: (model) => ({
    ...model,
    fields: byField((name) => new FieldSpec(name, model.graph, model.fields[name].everywhere)),
  }),
};
