import { extname } from "node:path";
import { type Result, simulate } from "../api/functions.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { toList } from "../common/lists.js";
import type { ControlValues } from "../control/operations.js";
import { type Diffusion, savedVertices } from "../control/results.js";
import { resolveHeld } from "../control/controls.js";
import type { ControlProblem } from "../control/model.js";
import { waterOf } from "../transport/model.js";
import { readJsonFile, jsonLine, writerFor } from "../formats/documents/result-files.js";
import { Warnings, inFile } from "../formats/text/report.js";
import { flattenGraph } from "../graph/flat.js";
import { readBytes } from "../formats/documents/disk.js";
import { readPlanTable } from "../formats/readers/plan-table.js";
import { decode } from "../formats/text/decode.js";
import type { PlannedSimulation } from "../planning/results.js";
import { planFigures } from "../planning/summary.js";
import { type EveryProblem, type PlannedDecisions, isPlanned } from "../planning/types.js";
import { isObject } from "../problem/validate.js";
import { figure } from "../common/words.js";
import { tablesOf } from "../results/summary.js";
import type { Decisions } from "../supply/decisions.js";
import type { SupplySimulation } from "../supply/results.js";
import { checkOutputs, deliver, print, save, summary } from "./output.js";
import { openProblem } from "./problem-file.js";
import { EXIT, readArguments, usageError, warn } from "./terminal.js";

type Simulation = Diffusion | SupplySimulation | PlannedSimulation;

async function nominalValues(problem: ControlProblem): Promise<number[]> {
  const { controls = [], nominal = 0 } = problem;
  // Only a rule for all leaves needs the graph to count its controls.
  if (controls.every((control) => typeof control !== "object" || !("all" in control)))
    return controls.map((control) => (typeof control === "object" ? control.nominal : undefined) ?? nominal);
  const { settings } =
    problem.kind === "transport"
      ? resolveHeld({ controls }, (await waterOf(problem)).graph)
      : resolveHeld(problem, flattenGraph(problem.graph));
  return settings.map((own) => own.nominal ?? nominal);
}

async function atNominal(problem: ControlProblem): Promise<Diffusion> {
  const nominal = await nominalValues(problem);
  const simulation = (await simulate(problem, nominal)) as Diffusion;
  if (nominal.length > 0)
    simulation.warnings.push("Each control was set to its nominal value, or 0. To give others, use --controls.");
  return simulation;
}

async function readGiven(file: string, problem: EveryProblem, said: string[]): Promise<unknown> {
  if (!isPlanned(problem) || !/\.(csv|tsv|txt)$/i.test(file)) return readJsonFile(file);
  const [warnings, ids] = [new Warnings(), problem.network.arcs.map(({ id }) => id)];
  checkLimit("steps", ids.length * problem.steps, LIMITS.plannedArcSteps, "arcs × steps", "Use fewer steps.");
  const plan = readPlanTable(decode(await readBytes(file), undefined, warnings), ids, problem.steps, warnings);
  said.push(...warnings.list().map((warning) => `${file}: ${warning}`));
  return plan;
}

async function simulateGiven(problem: EveryProblem, given: unknown): Promise<Simulation> {
  if (isPlanned(problem)) {
    if (given === undefined) throw usageError("Give the plan to check with --controls, as a result or a CSV table.");
    return simulate(problem, given as PlannedDecisions);
  }
  if (problem.kind === "supply") return simulate(problem, given as Decisions | undefined);
  if (given === undefined) return atNominal(problem);
  return (await simulate(problem, (isObject(given) ? given.controls : given) as ControlValues)) as Diffusion;
}

/** As a result file has it, without what only a solve knows. */
function saved(simulation: Simulation): object {
  if (isPlanned(simulation)) return { version: 1, ...simulation };
  if (simulation.kind === "supply") {
    const arcs = simulation.arcs.map((arc) => ({
      ...arc,
      queue: toList(arc.queue),
      release: toList(arc.release),
      outflow: toList(arc.outflow),
    }));
    return { version: 1, ...simulation, arcs };
  }
  const { kind, warnings, objective, cost, times, controls, sensors } = simulation;
  return {
    version: 1,
    kind,
    warnings,
    objective,
    cost,
    times,
    controls,
    sensors,
    vertices: savedVertices<Diffusion["kind"]>(simulation),
  };
}

function describe(simulation: Simulation): string {
  const pairs = [["objective", figure(simulation.objective, 10)]];
  const tables = tablesOf(simulation);
  if (simulation.kind === "supply")
    return summary(
      [
        ...pairs,
        ["feasible", simulation.feasible ? "yes" : "no"],
        ...(isPlanned(simulation) ? planFigures(simulation) : []),
      ],
      tables,
    );
  const states = (simulation.graph.vertices ?? []).map(({ id }) => [String(id), figure(simulation.stateAt(id))]);
  return summary(pairs, [...tables, [["vertex", simulation.times ? "last state" : "state"], ...states]]);
}

export async function run(args: string[]): Promise<number> {
  const options = { controls: { type: "string" }, json: { type: "boolean" }, out: { type: "string" } } as const;
  const {
    flags: { controls, json, out },
    path,
  } = readArguments(args, options, "problem file");
  if (out !== undefined && !writerFor(out)) throw usageError("--out must end in .json, .csv or .geojson.");
  const { problem, warnings: aboutFiles, files } = await openProblem(path);
  const aboutPlan: string[] = [];
  const given =
    controls === undefined ? undefined : await inFile(controls, () => readGiven(controls, problem, aboutPlan));
  await checkOutputs({ out }, controls === undefined ? files : [...files, controls]);
  const simulation = await inFile(path, () => simulateGiven(problem, given));
  simulation.warnings.unshift(...aboutPlan);
  simulation.warnings.forEach(warn);
  simulation.warnings.unshift(...aboutFiles);
  const written = (file: string): Iterable<string> =>
    extname(file).toLowerCase() === ".json"
      ? jsonLine(saved(simulation))
      : (writerFor(file)?.(simulation as Result) ?? []);
  await deliver(
    print(json ? jsonLine(saved(simulation)) : describe(simulation)),
    ...(out === undefined ? [] : [save(out, written(out))]),
  );
  return EXIT.solved;
}
