// A checked diffusion problem in the parts that Rust takes.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { sameEntries } from "../../common/lists.js";
import { type FieldName, type FlatGraph, flattenGraph, requireEdges, snapshot } from "../../graph/flat.js";
import type { Field } from "../../graph/types.js";
import { type Held, resolveHeld } from "../control/controls.js";
import { COST_KEYS, buildCost, hasRows } from "../control/cost.js";
import type { ControlModel, Equation } from "../control/model.js";
import { isStart, ownerOf } from "../control/snapshot.js";
import { diffusionEquation } from "./equation.js";
import { FieldSpec, NO_FORMULAS, byField, parseFormulas } from "./fields.js";
import { resolveLumps } from "./lumps.js";
import { doubtsAbout } from "./messages.js";
import type { DiffusionProblem, DiffusionSolver, DiffusionStatement } from "./types.js";
import { sampleSeries, sampledAt } from "../../problem/sampling.js";

export interface DiffusionModel extends ControlModel {
  kind: DiffusionProblem["kind"];
  equation: Equation<DiffusionModel, Wasm.Session>;
  solver: DiffusionSolver;
  fields: Record<FieldName, FieldSpec>;
  operator: Wasm.Operator;
  data: Wasm.Data;
}

function isSaddleMethod({ method }: DiffusionSolver): boolean {
  return method === "minres" || method === "gmres";
}

/** Beyond so many cycles, a factor needs the dense kernels that only the core module has. */
const BASIC_CYCLES = 5000;

/** Whether the small module can solve it. */
export function isBasic({ graph, solver, cost }: DiffusionModel): boolean {
  return (
    cost.choose === undefined &&
    !cost.fixedCosts &&
    !cost.message.periodic &&
    !hasRows(cost) &&
    !isSaddleMethod(solver) &&
    graph.length.length - graph.vertices.ids.length <= BASIC_CYCLES
  );
}

/** `need` is what rules out the exact solution. */
export function refuseExact({ mesh }: DiffusionStatement, need: string): void {
  if (mesh === "exact")
    throw invalid("mesh", `"exact" cannot be used with ${need}. Use {"intervals": n} or {"maxStep": h}.`);
}

/** The saddle-point methods solve the first paper's system, which has none of these. */
function refuseForSaddle(problem: DiffusionStatement, graph: FlatGraph, held: Held): void {
  const used = {
    [`${held.settings.find(({ kind }) => kind === "flux")?.path ?? ""}.kind`]: held.injects.includes(1),
    lumped: Object.keys(problem.lumped ?? {}).length > 0,
    "graph.vertices": graph.lumps.length > 0,
    sensors: Boolean(problem.sensors?.length),
    stateBounds: Boolean(problem.stateBounds?.length),
    hold: (problem.hold ?? 1) > 1,
    repeat: problem.repeat !== undefined,
    ramp: problem.ramp !== undefined || held.settings.some(({ ramp }) => ramp !== undefined),
    constraints: Boolean(problem.constraints?.length),
    choose: problem.choose !== undefined,
    fixedCost: problem.fixedCost !== undefined || held.settings.some(({ fixedCost }) => fixedCost !== undefined),
    scenarios: problem.scenarios !== undefined,
    periodic: problem.kind === "parabolic" && problem.periodic === true,
    timeOrder: problem.kind === "parabolic" && problem.timeOrder === 2,
  };
  const key = Object.keys(used).find((own) => used[own]);
  if (key === undefined) return;
  const what = key.endsWith(".kind") ? "a flux control" : key === "graph.vertices" ? "lumped terms" : "this key";
  throw invalid(key, `the method ${show(problem.solver?.method)} cannot take ${what}. Use the method "auto".`);
}

function checkedSolver(problem: DiffusionStatement, graph: FlatGraph, held: Held): DiffusionSolver {
  const { solver = {} } = problem;
  if (solver.preconditioner !== undefined && !isSaddleMethod(solver))
    throw invalid("solver.preconditioner", 'needs the method "minres" or "gmres".');
  if (solver.restart !== undefined && solver.method !== "gmres")
    throw invalid("solver.restart", 'needs the method "gmres".');
  if (problem.kind === "parabolic") refuseExact(problem, "a parabolic problem");
  if (isSaddleMethod(solver)) refuseExact(problem, `the method ${show(solver.method)}`);
  if (isSaddleMethod(solver)) refuseForSaddle(problem, graph, held);
  return { ...solver, start: solver.start && structuredClone(solver.start) };
}

function fieldSpec(problem: DiffusionStatement, graph: FlatGraph, name: FieldName): FieldSpec {
  const field = (problem as Partial<Record<FieldName, Field>>)[name];
  if (ownerOf(field))
    throw invalid(
      name,
      "is the state of a result, but a list holds samples along each edge. Give a function that calls stateAt.",
    );
  return new FieldSpec(name, graph, field === undefined || isStart(field) ? undefined : snapshot(field));
}

/** A copy of a result's state cannot be told from samples, but for its length. */
function doubtAboutInitial({ mesh }: DiffusionStatement, { everywhere, graph }: FieldSpec): string[] {
  if (typeof everywhere !== "object" || typeof mesh !== "object" || graph.length.length < 2) return [];
  const intervals = (length: number): number =>
    "intervals" in mesh ? mesh.intervals : Math.ceil((length / mesh.maxStep) * (1 - 1e-12));
  const nodes = graph.length.reduce((sum, length) => sum + intervals(length) - 1, graph.vertices.ids.length);
  return nodes > graph.vertices.ids.length && everywhere.length % nodes === 0
    ? [
        "initial is as long as a result's state, but was read as samples along each edge. To go on from a result, give its snapshot().",
      ]
    : [];
}

/** A step of second order takes its sources at its middle. */
const sourceShare = (problem: DiffusionStatement): number =>
  problem.kind === "parabolic" && problem.timeOrder === 2 ? 0.5 : 1;

function schedule(
  problem: DiffusionStatement,
  name: "sourceSchedule" | "targetSchedule",
  warnings: string[],
): Float64Array | undefined {
  if (problem.kind === "elliptic" || problem[name] === undefined) return undefined;
  const [given, share] = [problem[name], name === "sourceSchedule" ? sourceShare(problem) : 1];
  // A schedule without pieces is 0 throughout.
  const values = Array.isArray(given) && given.length === 0 ? 0 : sampleSeries(given, name, problem, warnings, share);
  return typeof values === "number" ? new Float64Array(problem.steps).fill(values) : values;
}

/** Once, or step after step if one of them changes. */
function fixedTable({ fixedValues }: Held, steps: number): Float64Array {
  const [count, rows] = [fixedValues.length, fixedValues.every((values) => typeof values === "number") ? 1 : steps];
  return new Float64Array(count * rows).map((_, i) => sampledAt(fixedValues[i % count], Math.floor(i / count)));
}

function meshChoice({ mesh }: DiffusionStatement): Wasm.MeshChoice {
  if (typeof mesh !== "object") return mesh ?? "default";
  return "intervals" in mesh ? { intervals: mesh.intervals } : { maxStep: mesh.maxStep };
}

/** Takes a validated problem, and reads all of it before its first pause. */
export async function buildModel(problem: DiffusionStatement, flat?: FlatGraph): Promise<DiffusionModel> {
  const { kind } = problem;
  const time =
    kind === "parabolic"
      ? {
          horizon: problem.horizon,
          steps: problem.steps,
          secondOrder: problem.timeOrder === 2,
          periodic: problem.periodic === true,
        }
      : undefined;
  const steps = time?.steps ?? 1;
  checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer steps.");
  const graph = flat ?? flattenGraph(problem.graph);
  if (graph.length.length === 0) throw invalid("graph.edges", "is empty. Give at least one edge.");
  const stray = graph.overrides.initial.findIndex((field) => field !== undefined);
  if (kind === "elliptic" && stray >= 0)
    throw invalid(`graph.edges[${String(stray)}].initial`, 'belongs to the kind "parabolic". Remove it.');
  const initial = kind === "parabolic" ? problem.initial : undefined;
  if (time?.periodic && (initial !== undefined || stray >= 0))
    throw invalid(
      initial === undefined ? `graph.edges[${String(stray)}].initial` : "initial",
      "cannot be given with periodic, whose state at time 0 is the one at the horizon. Remove it.",
    );
  const start = isStart(initial) ? structuredClone(initial) : undefined;
  const [held, ofSeries] = [resolveHeld(problem, graph), new Array<string>()];
  const lumps = resolveLumps(problem, graph, sourceShare(problem), ofSeries);
  if (held.injects.includes(1))
    requireEdges(
      graph,
      held.settings.flatMap(({ kind, path }, c) => (kind === "flux" ? [[held.controls[c], path]] : [])),
    );
  const [cost, solver, fields] = [
    buildCost(problem, { graph, held }),
    checkedSolver(problem, graph, held),
    byField((name) => fieldSpec(problem, graph, name)),
  ];
  const [sourceSchedule, targetSchedule] = [
    schedule(problem, "sourceSchedule", ofSeries),
    schedule(problem, "targetSchedule", ofSeries),
  ];
  const [mesh, units] = [meshChoice(problem), { ...graph.units, ...problem.units }];

  for (const doubt of doubtAboutInitial(problem, fields.initial)) ofSeries.push(doubt);
  for (const name of ["diffusion", "reaction", "storage"] as const)
    if ((problem as Partial<Record<FieldName, Field>>)[name] !== undefined && fields[name].isOverridden)
      ofSeries.push(
        `${name} does nothing, since every edge has its own. A cell's come from its cable. Change those, or remove ${name}.`,
      );

  const formulas = await parseFormulas(Object.values(fields));
  const operator: Wasm.Operator = {
    vertices: graph.vertices.ids.length,
    tail: graph.tail,
    head: graph.head,
    length: graph.length,
    controls: held.controls,
    injects: held.injects,
    fixed: held.fixed,
    lumps: lumps?.terms,
    time,
    diffusion: fields.diffusion.message(formulas),
    reaction: fields.reaction.message(formulas),
    storage: fields.storage.message(formulas),
    weight: fields.weight.message(formulas),
    mesh,
    mostUnknowns: LIMITS.unknowns,
  };
  const data: Wasm.Data = {
    source: fields.source.message(formulas),
    target: fields.target.message(formulas),
    initial: fields.initial.message(formulas),
    sourceSchedule,
    targetSchedule,
    fixedValues: fixedTable(held, steps),
    lumpedSources: lumps?.sources,
    lumpedSeries: lumps?.series,
    rest: graph.rest ?? 0,
  };
  const warnings = [
    ...held.warnings,
    ...ofSeries,
    ...(formulas.size === 0 ? [] : doubtsAbout(Object.values(fields), formulas, kind)),
  ];
  const model = {
    kind,
    equation: diffusionEquation,
    graph,
    held,
    steps,
    isSteady: !time,
    fields,
    warnings,
    operator,
    data,
    cost,
    solver,
    units,
  };
  return start ? (await import("./restart.js")).restarted(model, start) : model;
}

function sameVertices(a: Wasm.Operator, b: Wasm.Operator): boolean {
  return (
    (["controls", "injects", "fixed"] as const).every((key) => sameEntries(a[key], b[key])) &&
    (["vertices", "storage", "reaction"] as const).every((key) => sameEntries(a.lumps?.[key], b.lumps?.[key]))
  );
}

/** `undefined` unless each of the keys is a field of the data, which neither was nor is a formula or a function. */
function withData(
  base: DiffusionModel,
  problem: DiffusionStatement,
  keys: readonly string[],
): DiffusionModel | undefined {
  const [fields, data] = [{ ...base.fields }, { ...base.data }];
  for (const key of keys) {
    if (key !== "source" && key !== "target" && key !== "initial") return undefined;
    // An earlier state, a list that may be one and a periodic problem take the checks of a new model.
    if (
      key === "initial" &&
      (typeof (problem as { initial?: unknown }).initial === "object" || base.cost.message.periodic)
    )
      return undefined;
    fields[key] = fieldSpec(problem, base.graph, key);
    if (base.data[key].rules || fields[key].rules().size > 0) return undefined;
    data[key] = fields[key].message(NO_FORMULAS);
  }
  return { ...base, fields, data };
}

/** The model of `problem`, which differs from that of `base` in `keys`. A part that stays is the same object. */
export function reviseModel(
  base: DiffusionModel,
  problem: DiffusionStatement,
  keys: readonly string[],
): DiffusionModel | Promise<DiffusionModel> {
  const { graph, held, operator } = base;
  const others = keys.filter((key) => !COST_KEYS.has(key));
  const model = others.length > 0 ? withData(base, problem, others) : base;
  if (model && others.length === keys.length) return model;
  if (model)
    return { ...model, cost: buildCost(problem, { graph, held }), solver: checkedSolver(problem, graph, held) };
  return buildModel(problem, graph).then((built) =>
    sameVertices(built.operator, operator) ? { ...built, operator } : built,
  );
}
