import { LIMITS, checkLimit } from "../common/limits.js";
import type { IdIndex } from "../problem/id-index.js";
import { sampleSchedule } from "../problem/schedule.js";
import type { Objective, SimpleObjective } from "../problem/types.js";
import type { TimeGrid } from "./time-grid.js";

type Factors = Record<"inventory" | "squaredInventory", number>;
type Tables = Record<"uniform" | "harmonic" | "trackingFactor" | "trackingArcs" | "demand", Float64Array>;

/** Every objective is a sum of terms to Rust. */
export function objectiveInput(objective: Objective, arcs: IdIndex, { steps, dt }: TimeGrid): Factors & Tables {
  const terms: readonly (SimpleObjective & { factor?: number })[] =
    objective.kind === "sum" ? objective.terms : [objective];
  checkLimit("objective.terms", terms.length, LIMITS.objectiveTerms, "terms", "Merge terms of one kind.");
  const [count, tracked] = [arcs.ids.length, terms.filter(({ kind }) => kind === "tracking").length];
  const input = {
    inventory: 0,
    squaredInventory: 0,
    uniform: new Float64Array(count),
    harmonic: new Float64Array(count),
    trackingFactor: new Float64Array(tracked),
    trackingArcs: new Float64Array(tracked * count),
    demand: new Float64Array(tracked * (steps + 1)),
  };
  let t = 0;
  terms.forEach((term, i) => {
    const [factor, path] = [term.factor ?? 1, objective.kind === "sum" ? `objective.terms[${String(i)}]` : "objective"];
    if (term.kind === "inventory" || term.kind === "squaredInventory") {
      input[term.kind] += factor;
      return;
    }
    const listed = new Set(term.arcs.map((id, k) => arcs.require(id, `${path}.arcs[${String(k)}]`, "arc")));
    if (term.kind === "throughput") {
      for (const e of listed) input[term.weight ?? "uniform"][e] += factor;
      return;
    }
    for (const e of listed) input.trackingArcs[t * count + e] = 1;
    sampleSchedule(term.demand, `${path}.demand`, dt, 0, input.demand.subarray(t * (steps + 1), (t + 1) * (steps + 1)));
    input.trackingFactor[t++] = factor;
  });
  return input;
}
