import { inspectWater, prepare } from "netpde";
import { parseProblem } from "netpde/formats";
import { extent } from "../common/numbers.js";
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
    const { graph, reservoirs, tanks, inlets } = await inspectWater(problem);
    const stores = new Set([...reservoirs, ...tanks]);
    const sources = reservoirs.length + inlets.length > 0 ? new Set(reservoirs) : stores;
    const behind = graph.edges.flatMap(({ from, to }) => (sources.has(from) ? to : sources.has(to) ? from : []));
    const controls = [...new Set([...behind, ...inlets])].filter((id) => !stores.has(id));

    const prepared = await prepare({ ...problem, controls });
    const junctions = (graph.vertices ?? []).map(({ id }) => id).filter((id) => !stores.has(id));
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
