// An earlier state as the initial one.
import type { EdgeInfo } from "../../graph/types.js";
import { loadForDiffusion } from "../../runtime/modules.js";
import { HOW_TO_SAVE, type Restart, restartOn } from "../control/restart.js";
import { once } from "../control/session.js";
import type { EdgeSnapshot, SavedState, Snapshot } from "../control/snapshot.js";
import { ControlState } from "../control/state.js";
import { FieldSpec, NO_FORMULAS } from "./fields.js";
import { type DiffusionModel, isBasic } from "./model.js";

type Profile = Pick<EdgeSnapshot, "shares" | "values">;

function valueAt({ shares, values }: Profile, share: number): number {
  let [low, high] = [0, shares.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (shares[middle] <= share) low = middle;
    else high = middle;
  }
  const part = share >= shares[high] ? 1 : (share - shares[low]) / (shares[high] - shares[low]);
  return values[low] + part * (values[high] - values[low]);
}

/** The steady state of the model's edges between these values at its vertices. */
async function steadyBetween(model: DiffusionModel, { vertices }: Restart): Promise<Profile[]> {
  const [none, zero] = [new Uint32Array(), { value: 0 }];
  const steady: DiffusionModel = {
    ...model,
    steps: 1,
    isSteady: true,
    held: { ...model.held, controls: none, controlIds: [] },
    operator: {
      ...model.operator,
      time: undefined,
      controls: none,
      injects: none,
      fixed: Uint32Array.from(vertices.keys()),
    },
    data: {
      ...{ source: model.data.source, target: zero, initial: zero, rest: model.data.rest },
      lumpedSources: model.data.lumpedSources,
      fixedValues: Float64Array.from(vertices, ({ state }) => state),
    },
    cost: { ...model.cost, message: { controls: new Float64Array(), hold: 1, stateBounds: [] } },
  };
  await loadForDiffusion(isBasic(model));
  const request = { cost: steady.cost.message, method: {}, controls: new Float64Array(), stream: "state" } as const;
  const outcome = once((session) =>
    session.run(steady, (raw, caller) => session.outcome(raw.evaluate(request, caller), caller)),
  );
  return new ControlState(steady, request.controls, outcome).snapshot().edges;
}

export async function restarted(model: DiffusionModel, start: Snapshot | SavedState): Promise<DiffusionModel> {
  const [restart, { tail, head }] = [restartOn(start, model.graph, false), model.graph];
  const isSteady = restart.kind === "elliptic";
  const linear = (v: number, e: number): Profile => ({
    shares: [0, 1],
    values: [restart.vertices[v].state, restart.vertices[head[e]].state],
  });
  const profiles = restart.edges ?? (isSteady ? await steadyBetween(model, restart) : Array.from(tail, linear));
  const filled = isSteady ? "the steady state of this problem's coefficients and source" : "a straight line";
  const guess = `initial is a result file, which has only the vertices. Along each edge, ${filled} was taken. ${HOW_TO_SAVE}`;
  // An earlier state takes the place of the edges' own too.
  const graph = { ...model.graph, overrides: { ...model.graph.overrides, initial: [] } };
  const initial = new FieldSpec("initial", graph, ({ index, length }: EdgeInfo, x: number) =>
    valueAt(profiles[index], x / length),
  );
  return {
    ...model,
    began: restart.time,
    fields: { ...model.fields, initial },
    data: { ...model.data, initial: initial.message(NO_FORMULAS) },
    warnings: restart.edges ? model.warnings : [...model.warnings, guess],
  };
}
