// Solves, simulates and exports a planned problem. All three are in the mixed-integer module.
import type { Wasm } from "../../../pkg/mip.js";
import { NetpdeError, invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { isList, isObject } from "../../common/objects.js";
import type { SolveOptions } from "../../problem/types.js";
import { mip } from "../../runtime/modules.js";
import { eachEntry, fillSteps } from "../arcs/entries.js";
import { row } from "../arcs/topology.js";
import { explainer } from "./messages.js";
import { type PlannedModel, buildPlannedModel } from "./model.js";
import { type PlannedResult, type PlannedSimulation, readResult, readSimulation } from "./results.js";
import type { PlannedProblem } from "./types.js";

export async function solvePlanned(problem: PlannedProblem, options?: SolveOptions): Promise<PlannedResult> {
  const model = buildPlannedModel(problem);
  await mip.load();
  const [began, context] = [performance.now(), { options, explain: explainer(model) }];
  const attempt = (request: Wasm.PlannedRequest): PlannedResult =>
    readResult(
      model,
      mip.instance().call((wasm, caller) => wasm.solvePlanned(model.input, request, caller), context),
    );
  try {
    return attempt({ limits: model.limits, relax: true });
  } catch (error) {
    // A back end that panics or exhausts memory takes its instance with it. The search and the proof can do without it.
    const isTrap = error instanceof NetpdeError && (error.code === "internal" || error.code === "out-of-memory");
    if (!isTrap || model.maintained.length === 0) throw error;
    const { timeLimit } = model.limits;
    const left = timeLimit && Math.max(timeLimit - (performance.now() - began) / 1000, 0.5);
    return attempt({ limits: { ...model.limits, timeLimit: left }, relax: false });
  }
}

function planInput({ arcs, steps, maintained }: PlannedModel, plan: unknown): Wasm.PlannedTables {
  if (!isObject(plan) || plan.arcs === undefined)
    throw invalid("plan", 'must be a result, or an object whose "arcs" list what each arc is sent and starts.');
  const stray = Object.keys(plan).find((key) => key !== "arcs" && key !== "maintenance");
  if (stray !== undefined && !("objective" in plan))
    throw invalid("plan", `unknown key ${show(stray)}. Use arcs and maintenance.`);
  const arcOf = (entry: Record<string, unknown>, path: string): number => arcs.require(entry.arc, `${path}.arc`, "arc");
  const tables = {
    sent: new Float64Array(arcs.ids.length * steps),
    started: new Float64Array(arcs.ids.length * steps),
  };
  eachEntry(plan.arcs, "arcs", arcOf, (entry, e, path) => {
    for (const key of ["sent", "started"] as const) {
      if (!isList(entry[key]))
        throw invalid(`${path}.${key}`, `must be a list with one amount a step, but is ${show(entry[key])}.`);
      fillSteps(row(tables[key], e, steps), entry[key], `${path}.${key}`, 0);
    }
  });
  const starts = new Uint32Array(arcs.ids.length);
  const given = eachEntry(plan.maintenance, "maintenance", arcOf, ({ start }, e, path) => {
    if (!maintained.includes(e)) throw invalid(path, `arc ${show(arcs.ids[e])} has no maintenance in the problem.`);
    if (!(typeof start === "number" && Number.isInteger(start) && start >= 0 && start <= steps))
      throw invalid(`${path}.start`, `must be a step from 0 to ${String(steps)}, but is ${show(start)}.`);
    starts[e] = start;
  });
  const open = maintained.find((e) => !given.has(e));
  if (open !== undefined)
    throw invalid("maintenance", `give the start of the maintenance of arc ${show(arcs.ids[open])}.`);
  return { ...tables, starts };
}

export async function simulatePlanned(problem: PlannedProblem, given: unknown): Promise<PlannedSimulation> {
  const model = buildPlannedModel(problem);
  const plan = planInput(model, given);
  await mip.load();
  const replayed = mip
    .instance()
    .call((wasm) => wasm.simulatePlanned(model.input, plan), { explain: explainer(model) });
  const simulation = readSimulation(model, plan, replayed);
  const { violations, warnings } = simulation;
  if (violations.length > 0)
    warnings.push(
      `The plan breaks the rules in ${String(violations.length)} ${violations.length > 1 ? "places" : "place"}. ${violations[0].message}`,
    );
  return simulation;
}

export async function exportPlanned(problem: PlannedProblem): Promise<string> {
  const model = buildPlannedModel(problem);
  const size = model.arcs.ids.length * model.steps;
  checkLimit("steps", size, LIMITS.mipArcSteps, "arcs × steps in the mixed-integer model", "Use fewer steps.");
  await mip.load();
  return mip.instance().call((wasm) => wasm.exportPlanned(model.input), { explain: explainer(model) });
}
