import { prepare } from "netpde";
import { parseProblem } from "netpde/formats";
import { extent } from "../../dist/common/extent.js";
import { waterOf } from "../../dist/transport/model.js";
import type { NamedFile, Offer } from "./offer.js";

const TIMES = { horizon: 172_800, steps: 288 };
const LIMITS = { lower: 0.2, upper: 4, from: 86_400 };
/** The steady dose that picks the taps gives the usual one this peak, in mg/L. */
const TRIAL_PEAK = 1.5;

/** The least chlorine just behind the sources. The taps are those that a steady dose can serve, so that there is a solution. */
export function dosingOffer({ name, contents }: NamedFile): Offer {
  const start: Offer["start"] = async () => {
    const base = { kind: "transport", graph: { file: name }, ...TIMES, initial: 0 };
    const { problem } = await parseProblem(JSON.stringify(base), { kind: "transport", open: () => contents });
    const { graph, network } = await waterOf(problem);
    const { ids } = graph.vertices;
    const stores = new Set([...network.reservoirs, ...network.tanks.map(({ vertex }) => vertex)]);
    const sources = new Set(network.reservoirs.length + network.consumers.length > 0 ? network.reservoirs : stores);
    const behind = [...graph.tail].flatMap((v, e) =>
      sources.has(v) ? graph.head[e] : sources.has(graph.head[e]) ? v : [],
    );
    const controls = [...new Set([...behind, ...network.consumers])].filter((v) => !stores.has(v)).map((v) => ids[v]);

    const prepared = await prepare({ ...problem, controls });
    const junctions = ids.filter((_, v) => !stores.has(v));
    const rangesAt = (dose: number): [number, number][] => {
      const run = prepared.simulate(controls.map(() => dose));
      return junctions.map((id) =>
        extent(run.times.flatMap((time, k) => (time >= LIMITS.from ? run.stateAt(id, k) : []))),
      );
    };
    const [without, unit] = [rangesAt(0), rangesAt(1)];
    const rises = unit
      .map(([, peak], i) => peak - without[i][1])
      .filter((rise) => rise > 0)
      .sort((a, b) => a - b);
    const trial = rangesAt(TRIAL_PEAK / (rises.at(rises.length >> 1) ?? 1));
    prepared.dispose();
    const vertices = junctions.filter((_, i) => trial[i][0] >= LIMITS.lower && trial[i][1] <= LIMITS.upper);
    return {
      problem: {
        ...base,
        hold: 12,
        lower: 0,
        price: 1,
        beta: 0,
        controls,
        stateBounds: vertices.length > 0 ? [{ ...LIMITS, vertices }] : [],
      },
      madeUp:
        "the times, the start without chlorine, the boosters behind the sources, and the limits on the second day. " +
        `These hold at the ${String(vertices.length)} of the ${String(junctions.length)} junctions that a steady dose can serve`,
    };
  };
  return { name: "Dosing chlorine", start };
}
