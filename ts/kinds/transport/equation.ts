// Transport as the optimiser sees it.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS } from "../../common/limits.js";
import type { Held } from "../control/controls.js";
import { type Equation, statedScenarios } from "../control/model.js";
import { transportInterior } from "./interior.js";
import { adviceOnStall, explainTransport, wordDoses, wordTransport } from "./messages.js";
import type { TransportModel } from "./model.js";
import type { Substance } from "./types.js";

/** A replay cuts each step into parts of about so many seconds: at least two, and at most sixteen. */
const FINE_STEP = 300;

type TransportEquation = Equation<TransportModel, Wasm.TransportSession>;

export const dosingOf = ({ settings }: Held): Wasm.Dosing[] =>
  settings.map(({ kind }) => (kind === "paced" || kind === "setpoint" ? kind : "flux"));

const shared: Omit<TransportEquation, "vocabulary"> = {
  open: (wasm, model) => new wasm.TransportSession(statedScenarios(model)),
  withControls: ({ operator }, held) => ({ ...operator, controls: held.controls, dosing: dosingOf(held) }),
  restore: (model) => ({ ...model, equation: transportEquations[model.substance] }),
  adviceOnStall,
  explain: explainTransport,
  wordWarning: wordTransport,
  wordSolution: wordDoses,
  interior: transportInterior,
  finer: {
    split: ({ cost, graph, steps }, { nodes }) => [
      Math.min(Math.max(Math.ceil(cost.step / FINE_STEP), 2), 16),
      LIMITS.pipeSteps / (Math.max(nodes, graph.length.length) * steps),
    ],
  },
};

const calling = (state: string, unit: string, flux: string, controls: string, dose: string): TransportEquation => ({
  ...shared,
  vocabulary: { state, controls, dose, bounded: "taps", units: { time: "s", state: unit, flux } },
});

export const transportEquations: Record<Substance, TransportEquation> = {
  chemical: calling("concentration", "mg/L", "g/s", "Doses", "dose"),
  age: calling("water age", "h", "h·m³/s", "Doses", "dose"),
  heat: calling("temperature", "°C", "K·m³/s", "Heating", "heating"),
};
