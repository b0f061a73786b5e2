// Decisions as users write them, and as Rust takes and returns them.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { toList } from "../../common/lists.js";
import { isObject } from "../../common/objects.js";
import type { Id } from "../../problem/types.js";
import { eachEntry, fillSteps } from "../arcs/entries.js";
import { row } from "../arcs/topology.js";
import type { SupplyModel } from "./model.js";

/** What a solver decides. Lists have one entry a step. */
export interface Plan {
  /** For every arc that leaves a vertex with a choice. */
  routing: { arc: Id; values: number[] }[];
  /** For each arc with maintenance, the first step that is down. */
  maintenance: { arc: Id; start: number }[];
  /** For each arc that may be switched off, whether it is on. */
  switching: { arc: Id; on: boolean[] }[];
  /** The inflows that were left to the solver. */
  inflow: { vertex: Id; values: number[] }[];
}

/**
 * A plan to simulate; a result will do. One number holds at every step. Arcs that `routing` leaves out share the rest
 * evenly, and arcs that `switching` leaves out stay on. Maintenance and free inflows must be given.
 */
export interface Decisions {
  /** Each arc's share of the parts at its vertex, from 0 to 1. By default they are even. */
  routing?: readonly { arc: Id; values: number | ArrayLike<number> }[];
  /** For each arc with maintenance, the first step that is down, from 0. */
  maintenance?: readonly { arc: Id; start: number }[];
  /** Whether an arc is on, at each step. By default it is. */
  switching?: readonly { arc: Id; on: readonly boolean[] }[];
  /** Each free inflow, in parts per unit of time. */
  inflow?: readonly { vertex: Id; values: number | ArrayLike<number> }[];
}

const SHARE_SLACK = 1e-9;

export function routedArcs(model: SupplyModel): number[] {
  return [...model.from.keys()].filter((e) => model.leaving[model.from[e]].length > 1);
}

export function readPlan(model: SupplyModel, { shares, starts, on, inflow }: Wasm.PlanTables): Plan {
  const { steps, arcs } = model;
  return {
    routing: routedArcs(model).map((e) => ({ arc: arcs.ids[e], values: toList(row(shares, e, steps)) })),
    maintenance: model.maintained.map(({ e, pause }) => ({ arc: arcs.ids[e], start: pause > 0 ? starts[e] : 0 })),
    switching: model.switched.map((e) => ({
      arc: arcs.ids[e],
      on: Array.from({ length: steps }, (_, j) => on[e * steps + j] !== 0),
    })),
    inflow: model.sources.flatMap(({ vertex, free }, s) =>
      free ? [{ vertex, values: toList(row(inflow, s, steps)) }] : [],
    ),
  };
}

function completeShares(model: SupplyModel, shares: Float64Array, given: ReadonlySet<number>): void {
  const { steps } = model;
  model.leaving.forEach((leaving, v) => {
    const rest = leaving.filter((e) => !given.has(e));
    if (rest.length === leaving.length) {
      for (const e of rest) row(shares, e, steps).fill(1 / rest.length);
      return;
    }
    for (let j = 0; j < steps; j++) {
      let sum = 0;
      for (const e of leaving) sum += shares[e * steps + j];
      if (sum > 1 + SHARE_SLACK || (rest.length === 0 && sum < 1 - SHARE_SLACK)) {
        throw invalid(
          "routing",
          `the shares at vertex ${show(model.vertices.ids[v])} sum to ${show(sum)} in step ${String(j)}. They must sum to 1.`,
        );
      }
      for (const e of rest) shares[e * steps + j] = (1 - sum) / rest.length;
    }
  });
}

export function planInput(model: SupplyModel, decisions: Decisions): Wasm.PlanTables {
  if (!isObject(decisions))
    throw invalid("decisions", `must be an object such as { routing }, but is ${show(decisions)}.`);
  const stray = Object.keys(decisions).find((key) => !["routing", "maintenance", "switching", "inflow"].includes(key));
  if (stray !== undefined && !("status" in decisions))
    throw invalid("decisions", `unknown key ${show(stray)}. Use routing, maintenance, switching and inflow.`);
  const { steps, arcs, sources } = model;
  const count = arcs.ids.length;
  const arcOf = (entry: Record<string, unknown>, path: string): number => arcs.require(entry.arc, `${path}.arc`, "arc");

  const shares = new Float64Array(count * steps);
  completeShares(
    model,
    shares,
    eachEntry(decisions.routing, "routing", arcOf, (entry, e, path) => {
      fillSteps(row(shares, e, steps), entry.values, `${path}.values`, -SHARE_SLACK);
    }),
  );

  const starts = new Uint32Array(count);
  const started = eachEntry(decisions.maintenance, "maintenance", arcOf, ({ start }, e, path) => {
    const pause = model.maintained.find((entry) => entry.e === e)?.pause;
    if (pause === undefined) throw invalid(path, `arc ${show(arcs.ids[e])} has no maintenance in the problem.`);
    if (!(typeof start === "number" && Number.isInteger(start) && start >= 0 && start <= steps - pause)) {
      throw invalid(`${path}.start`, `must be a step from 0 to ${String(steps - pause)}, but is ${show(start)}.`);
    }
    starts[e] = start;
  });
  const waiting = model.maintained.find(({ e }) => !started.has(e));
  if (waiting) throw invalid("maintenance", `give the start of the maintenance of arc ${show(arcs.ids[waiting.e])}.`);

  const on = new Float64Array(model.switched.length > 0 ? count * steps : 0).fill(1);
  eachEntry(decisions.switching, "switching", arcOf, (entry, e, path) => {
    if (!model.switched.includes(e)) throw invalid(path, `arc ${show(arcs.ids[e])} has no switching in the problem.`);
    fillSteps(row(on, e, steps), entry.on, `${path}.on`, 0);
  });

  const inflow = new Float64Array(sources.length * steps).fill(NaN);
  const sourceOf = ({ vertex }: Record<string, unknown>, path: string): number => {
    const s = sources.findIndex(
      (source) => source.free && (typeof vertex === "number" ? String(vertex) : vertex) === source.vertex,
    );
    if (s < 0) throw invalid(`${path}.vertex`, `${show(vertex)} has no free inflow in the problem.`);
    return s;
  };
  const decided = eachEntry(decisions.inflow, "inflow", sourceOf, (entry, s, path) => {
    fillSteps(row(inflow, s, steps), entry.values, `${path}.values`, 0);
  });
  const open = sources.find(({ free }, s) => free && !decided.has(s));
  if (open) throw invalid("inflow", `give the values of the free inflow at vertex ${show(open.vertex)}.`);
  return { shares, starts, on, inflow };
}
