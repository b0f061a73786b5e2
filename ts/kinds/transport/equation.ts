// Transport as the optimiser sees it.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS } from "../../common/limits.js";
import { type Equation, statedScenarios } from "../control/model.js";
import { transportInterior } from "./interior.js";
import { explainTransport, wordDoses, wordTransport } from "./messages.js";
import type { TransportModel } from "./model.js";

/** A replay cuts each step into parts of about so many seconds: at least two, and at most sixteen. */
const FINE_STEP = 300;

export const transportEquation: Equation<TransportModel, Wasm.TransportSession> = {
  vocabulary: {
    state: "concentration",
    controls: "Doses",
    dose: "dose",
    bounded: "taps",
    units: { time: "s", state: "mg/L", flux: "g/s" },
  },
  open: (wasm, model) => new wasm.TransportSession(statedScenarios(model)),
  withControls: ({ operator }, { controls }) => ({ ...operator, controls }),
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
