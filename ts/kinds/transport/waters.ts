// The flows of a problem, or of several that may have them in common.
import { invalid } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { isStart } from "../control/snapshot.js";
import { inlineWater } from "./inline.js";
import type { TransportStatement } from "./types.js";
import type { Grid, Water } from "./water.js";

/** Gives the water that a problem has with this `initial`. */
export type WaterFrom = (initial: TransportStatement["initial"]) => Promise<Water>;

/** Runs the hydraulics once for each model, factor of the demands and horizon. */
export class Waters {
  readonly #known = new Map<unknown, Map<string, Promise<Water>>>();

  constructor(readonly scenarios = 1) {}

  /** Reads the graph before it returns. */
  of({ graph, horizon, steps, demandFactor = 1 }: TransportStatement): WaterFrom {
    checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer steps.");
    const [grid, inp] = [{ horizon, steps, scenarios: this.scenarios }, "inp" in graph ? graph.inp : undefined];
    const encoding = "inp" in graph ? graph.encoding : undefined;
    if (inp === undefined && demandFactor !== 1)
      throw invalid(
        "demandFactor",
        "needs an EPANET model, whose flows follow the demands. Give a graph with other flows instead.",
      );
    const known = this.#known.get(inp ?? graph) ?? new Map<string, Promise<Water>>();
    this.#known.set(inp ?? graph, known);
    const run = async (own: Grid): Promise<Water> =>
      "edges" in graph && inp === undefined
        ? inlineWater(graph, own)
        : (await import("./epanet/model.js")).epanetWater({ inp: inp ?? "", encoding }, own, demandFactor);
    const waterFor = (own: Grid): Promise<Water> => {
      const key = `${String(demandFactor)} ${String(own.horizon)}`;
      const water = known.get(key) ?? run(own);
      // A chain of restarts would otherwise keep the flows of each.
      if (own === grid) known.set(key, water);
      return water;
    };
    // Its failure is heard where the water is asked for.
    if (inp === undefined) waterFor(grid).catch(() => undefined);
    return async (initial) =>
      isStart(initial)
        ? (await import("./restart.js")).restarted(initial, grid, inp === undefined, waterFor)
        : waterFor(grid);
  }
}
