// Runs a written plan through EPANET's own quality analysis, and holds it against the state bounds.
import { show } from "../../../common/errors.js";
import { figure, grouped } from "../../../common/words.js";
import { sampledAt } from "../../../problem/sampling.js";
import type { ControlSimulation } from "../../control/results.js";
import { valuesOf } from "../../control/tables.js";
import { NODE, type Project, VERSION } from "./toolkit.js";

/** A reading counts as a miss from this share of its limit on. EPANET's explicit Euler steps alone leave a third of it. */
const TOLERANCE = 0.01;

/** `visit` gets the concentrations at the end of each step. Gives the number of steps that EPANET got through. */
function runQuality(project: Project, length: number, visit: (step: number, row: Float64Array) => void): number {
  project.call("solveH");
  project.call("openQ");
  project.call("initQ", 0);
  let steps = 0;
  do {
    const time = project.integer("runQ");
    if (time > 0 && time % length === 0) visit(steps++, project.column("node", NODE.quality));
  } while (project.integer("nextQ") > 0);
  project.call("closeQ");
  return steps;
}

/** The warning, if EPANET misses a hard limit, or a soft one by more than `simulation` does. `unit` is the file's, in mg/L. */
export function replay(project: Project, simulation: ControlSimulation<"transport">, unit: number): string[] {
  const [{ cost, graph, steps, units }, { state, nodes }] = [simulation.model(), simulation];
  const bounds = cost.message.stateBounds.flatMap((bound) =>
    (["lower", "upper"] as const).flatMap((side) => {
      const given = bound[side];
      return given === undefined ? [] : { ...bound, side, limits: valuesOf(cost.message, given) };
    }),
  );
  const scale = state.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  let [readings, missed, worst] = [0, 0, { by: 0, words: "" }];
  const reached = runQuality(project, cost.step, (step, row) => {
    const own = state.subarray(step * nodes);
    for (const { vertices, firstStep, endStep, relativeTo, penalty, side, limits } of bounds) {
      if (step < firstStep || step >= endStep) continue;
      const [limit, sign] = [sampledAt(limits, step), side === "lower" ? -1 : 1];
      const read = (values: Float64Array, v: number): number =>
        values[v] - (relativeTo === undefined ? 0 : values[relativeTo]);
      readings += vertices.length;
      for (const v of vertices) {
        const [found, planned] = [unit * read(row, v), read(own, v)];
        const by = sign * (found - limit) - (penalty === undefined ? 0 : Math.max(0, sign * (planned - limit)));
        if (by <= TOLERANCE * (Math.abs(limit) || 0.1 * scale)) continue;
        missed++;
        if (by <= worst.by) continue;
        const place = `${show(graph.vertices.ids[v])} has ${figure(found, 3)} ${units.state ?? ""} after ${figure(((step + 1) * cost.step) / 3600)} h`;
        worst = {
          by,
          words: `${place}, against the ${side} limit ${show(limit)} and ${figure(planned, 3)} in the plan`,
        };
      }
    }
  });
  const said =
    reached < steps ? [`EPANET ${VERSION} stops the written plan after ${String(reached * cost.step)} s.`] : [];
  if (missed === 0) return said;
  return [
    ...said,
    `The written plan does not hold in EPANET ${VERSION}: ${grouped(missed)} of ${grouped(readings)} checks of a limit fail by more than ` +
      `${String(100 * TOLERANCE)}%. At worst, vertex ${worst.words}. Use more steps, or leave a margin in stateBounds.`,
  ];
}
