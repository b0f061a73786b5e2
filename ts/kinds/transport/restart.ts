// Water that goes on from an earlier state.
import type { Wasm } from "../../../pkg/core.js";
import { HOW_TO_SAVE, restartOn } from "../control/restart.js";
import type { SavedState, Snapshot } from "../control/snapshot.js";
import type { Grid, Water } from "./water.js";

/** The same series on a clock that starts at `time`. */
function from(time: number, { ends, values }: Wasm.Series): Wasm.Series {
  const first = ends.filter((end, period) => end <= time && period < ends.length - 1).length;
  return {
    ends: ends.slice(first).map((end) => end - time),
    values: values.slice(first * (values.length / ends.length)),
  };
}

const contentsOf = (parts: { shares: number[]; values: number[] }[]): Wasm.Contents => ({
  counts: Uint32Array.from(parts, ({ shares }) => shares.length),
  shares: Float64Array.from(parts.flatMap(({ shares }) => shares)),
  values: Float64Array.from(parts.flatMap(({ values }) => values)),
});

/** Without a snapshot's edges, a pipe gets so many stretches between the concentrations at its ends. */
const STRETCHES = 8;

/** `waterFor` gives the flows from time 0 on, for a grid that may be longer than the problem's. */
export async function restarted(
  start: Snapshot | SavedState,
  grid: Grid,
  isInline: boolean,
  waterFor: (grid: Grid) => Promise<Water>,
): Promise<Water> {
  const stated: unknown = "edges" in start && start.time;
  const skipped = !isInline && typeof stated === "number" && stated > 0 && stated < Infinity ? stated : 0;
  const { horizon, steps } = grid;
  const water = await waterFor(
    skipped === 0 ? grid : { ...grid, horizon: skipped + horizon, steps: steps * (1 + skipped / horizon) },
  );
  const [{ time, vertices, edges }, { network }] = [restartOn(start, water.graph, true), water];
  const blended = (v: number, e: number): { shares: number[]; values: number[] } => {
    const [shares, [first, last]] = [
      new Array<number>(STRETCHES).fill(1 / STRETCHES),
      [vertices[v], vertices[network.head[e]]],
    ];
    return { shares, values: shares.map((share, i) => first.state + (i + 0.5) * share * (last.state - first.state)) };
  };
  const contents = contentsOf(edges ?? Array.from(network.tail, blended));
  const tankContents = contentsOf(
    network.tanks.map(({ vertex }) => vertices[vertex].layers ?? { shares: [], values: [] }),
  );
  // At time 0, the flows of an EPANET model belong to its own tank levels.
  const tanks = network.tanks.map((tank) => ({
    ...tank,
    volume: (isInline || skipped > 0 ? vertices[tank.vertex].volume : undefined) ?? tank.volume,
  }));
  const guess =
    "initial is a result file, which has only the vertices. The water in each pipe was blended from its two ends, and " +
    `the flows and the tanks start as at time 0. ${HOW_TO_SAVE}`;
  return {
    ...water,
    began: time,
    earlier: vertices.map(({ state }) => state),
    network: {
      ...network,
      horizon,
      steps,
      contents,
      tankContents,
      tanks,
      flows: from(skipped, network.flows),
      demands: from(skipped, network.demands),
    },
    sources: water.sources.map((source) => ({ ...source, series: from(skipped, source.series) })),
    warnings: edges ? water.warnings : [...water.warnings, guess],
  };
}
