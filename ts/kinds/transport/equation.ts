// Transport as the optimiser sees it.
import type { Wasm } from "../../../pkg/core.js";
import { invalid } from "../../common/errors.js";
import type { Equation } from "../control/model.js";
import { explainTransport, wordDoses, wordTransport } from "./messages.js";
import type { TransportModel } from "./model.js";

function refuse(asked: "adjoint" | "edge"): never {
  const advice = asked === "edge" ? "Ask for the state at a vertex." : "Use gradient instead.";
  throw invalid(asked, `a transport result has only the state at the vertices. ${advice}`);
}

export const transportEquation: Equation<TransportModel, Wasm.TransportSession> = {
  vocabulary: {
    state: "concentration",
    controls: "Doses",
    dose: "dose",
    bounded: "taps",
    units: { time: "s", state: "mg/L", flux: "g/s" },
  },
  open: (wasm, { operator, data }) => new wasm.TransportSession(operator, data),
  withControls: ({ operator }, { controls }) => ({ ...operator, controls }),
  explain: explainTransport,
  wordWarning: wordTransport,
  wordSolution: wordDoses,
  interior: ({ graph: { tail, head } }) => ({
    at: () => refuse("edge"),
    along: () => refuse("edge"),
    compute: () => refuse("adjoint"),
    // Pictures blend the two ends of a pipe.
    sample(e, shares, values) {
      const state = values("state");
      return shares.map((share) => (1 - share) * state[tail[e]] + share * state[head[e]]);
    },
  }),
};
