// A plan written into its EPANET model, and checked there.
import { invalid, show } from "../../../common/errors.js";
import { encode } from "../../../formats/text/encode.js";
import type { Id } from "../../../problem/types.js";
import { core } from "../../../runtime/modules.js";
import { resolveHeld } from "../../control/controls.js";
import { simulateModel } from "../../control/operations.js";
import type { ControlSimulation } from "../../control/results.js";
import { once } from "../../control/session.js";
import { buildTransport } from "../model.js";
import type { TransportStatement } from "../types.js";
import type { Water } from "../water.js";
import { fileOf, readInput } from "./input.js";
import { remark } from "./lines.js";
import { runHydraulics } from "./model.js";
import { linesOfPlan } from "./plan-lines.js";
import { replay } from "./replay.js";
import { VERSION, withProject } from "./toolkit.js";

export interface Dosing {
  vertex: Id;
  values: readonly number[];
}

export interface WrittenPlan {
  text: string;
  /** In the model's own encoding. */
  bytes: Uint8Array;
  warnings: string[];
}

/** Each control has the kind that the problem gives its vertex. */
function simulatePlan(
  problem: TransportStatement,
  water: Water,
  doses: readonly Dosing[],
): ControlSimulation<"transport"> {
  const listed = resolveHeld({ controls: problem.controls }, water.graph);
  const controls = doses.map(({ vertex, values }) => {
    const v = water.graph.vertices.find(vertex);
    if (v < 0 || !Array.isArray(values) || values.length !== problem.steps)
      throw invalid(
        "result",
        `its control at vertex ${show(vertex)} does not belong to this problem. Pass the problem that was solved.`,
      );
    return { vertex, kind: listed.controls.includes(v) ? listed.settings[listed.controls.indexOf(v)].kind : undefined };
  });
  const rules = { choose: undefined, fixedCost: undefined, constraints: undefined, ramp: undefined };
  const model = buildTransport({ ...problem, ...rules, controls }, water);
  return once((session) => simulateModel(session, model, doses)) as ControlSimulation<"transport">;
}

export async function writePlan(problem: TransportStatement, doses: readonly Dosing[]): Promise<WrittenPlan> {
  if (!("inp" in problem.graph)) throw invalid("graph", "is not an EPANET model. Write the doses as CSV instead.");
  const { horizon, steps, demandFactor = 1 } = problem;
  if (!Number.isInteger(horizon / steps))
    throw invalid("steps", "must cut the horizon into whole seconds, since EPANET counts those.");
  const input = readInput(problem.graph);
  const [{ water, timing }] = await Promise.all([runHydraulics(input, { horizon, steps }, demandFactor), core.load()]);
  const plan = { problem, water, timing, simulation: simulatePlan(problem, water, doses) };
  const [[lines, patternStep]] = await withProject(input, (project) => linesOfPlan(project, input, plan));

  const warnings =
    patternStep === timing.pattern || patternStep % timing.report === 0
      ? []
      : [
          `The written patterns need a step of ${String(patternStep)} s, so EPANET's flows differ a little from the plan's. ` +
            `Use steps that divide the model's ${String(timing.ownPattern)} s.`,
        ];
  const unit = problem.substance === "age" ? 1 : input.quality.unit;
  if (problem.stateBounds?.length)
    warnings.push(
      ...(await withProject({ ...input, lines }, (project) => replay(project, plan.simulation, unit), true))[0],
    );
  const head = [`Written by netpde for EPANET ${VERSION}. Other versions may compute other flows.`, ...warnings];
  const text = fileOf({ lines: [...head.map((sentence) => remark("", sentence)), ...lines] }, true);
  return { text, bytes: encode(text, input.encoding, "?".charCodeAt(0)) ?? new Uint8Array(), warnings };
}
