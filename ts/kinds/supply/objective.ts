import type { Wasm } from "../../../pkg/core.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { IdIndex } from "../../problem/id-index.js";
import type { Schedules } from "../arcs/schedules.js";
import type { Objective, SimpleObjective } from "./types.js";

/** Every objective is a sum of terms to Rust. */
export function objectiveInput(objective: Objective, arcs: IdIndex, schedules: Schedules): Wasm.Terms {
  const terms: readonly (SimpleObjective & { factor?: number })[] =
    objective.kind === "sum" ? objective.terms : [objective];
  checkLimit("objective.terms", terms.length, LIMITS.objectiveTerms, "terms", "Merge terms of one kind.");
  const [uniform, harmonic] = [new Float64Array(arcs.ids.length), new Float64Array(arcs.ids.length)];
  const input: Wasm.Terms = { inventory: 0, squaredInventory: 0, uniform, harmonic, tracking: [] };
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
    const demand = schedules.add(term.demand, () => `${path}.demand`);
    input.tracking.push({ factor, arcs: [...listed], demand });
  });
  return input;
}
