// A checked diffusion problem in the parts that Rust takes. It shares nothing mutable with the user's problem.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { type FieldName, type FlatGraph, flattenGraph, snapshot } from "../graph/flat.js";
import { partOf } from "../problem/parts.js";
import { sampleSchedule } from "../problem/schedule.js";
import type { DiffusionProblem, DiffusionSolver, Field } from "../problem/types.js";
import { type Held, resolveHeld } from "./controls.js";
import { FieldSpec, parseFormulas } from "./fields.js";
import { doubtsAbout } from "./messages.js";

export interface Model {
  kind: DiffusionProblem["kind"];
  graph: FlatGraph;
  held: Held;
  /** 1 for a steady problem. */
  steps: number;
  fields: Record<FieldName, FieldSpec>;
  /** About how the problem was read. */
  warnings: readonly string[];
  operator: Wasm.Operator;
  data: Wasm.Data;
  beta: number;
  solver: DiffusionSolver;
}

function isSaddleMethod({ method }: DiffusionSolver): boolean {
  return method === "minres" || method === "gmres";
}

/** `need` is what rules out the exact solution. */
export function refuseExact({ mesh }: DiffusionProblem, need: string): void {
  if (mesh === "exact")
    throw invalid("mesh", `"exact" cannot be used with ${need}. Use {"intervals": n} or {"maxStep": h}.`);
}

function checkedSolver(problem: DiffusionProblem): DiffusionSolver {
  const { solver = {} } = problem;
  if (solver.preconditioner !== undefined && !isSaddleMethod(solver))
    throw invalid("solver.preconditioner", 'needs the method "minres" or "gmres".');
  if (solver.restart !== undefined && solver.method !== "gmres")
    throw invalid("solver.restart", 'needs the method "gmres".');
  if (problem.kind === "parabolic") refuseExact(problem, "a parabolic problem");
  if (isSaddleMethod(solver)) refuseExact(problem, `the method ${show(solver.method)}`);
  return { ...solver };
}

function fieldSpecs(problem: DiffusionProblem, graph: FlatGraph): Record<FieldName, FieldSpec> {
  const spec = (name: FieldName): FieldSpec => {
    const field = (problem as Partial<Record<FieldName, Field>>)[name];
    return new FieldSpec(name, graph, field === undefined ? undefined : snapshot(field));
  };
  return {
    diffusion: spec("diffusion"),
    reaction: spec("reaction"),
    source: spec("source"),
    target: spec("target"),
    initial: spec("initial"),
  };
}

function schedule(problem: DiffusionProblem, name: "sourceSchedule" | "targetSchedule"): Float64Array | undefined {
  if (problem.kind === "elliptic" || problem[name] === undefined) return undefined;
  return sampleSchedule(problem[name], name, problem.horizon, problem.steps);
}

function meshChoice({ mesh }: DiffusionProblem): Wasm.MeshChoice {
  if (typeof mesh !== "object") return mesh ?? "default";
  return "intervals" in mesh ? { intervals: mesh.intervals } : { maxStep: mesh.maxStep };
}

/** Takes a validated problem, and reads all of it before its first pause. */
export async function buildModel(problem: DiffusionProblem, flat?: FlatGraph): Promise<Model> {
  const { kind, beta } = problem;
  const time = kind === "parabolic" ? { horizon: problem.horizon, steps: problem.steps } : undefined;
  const steps = time?.steps ?? 1;
  checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer steps.");
  const graph = flat ?? flattenGraph(problem.graph);
  if (graph.length.length === 0) throw invalid("graph.edges", "is empty. Give at least one edge.");
  const stray = graph.overrides.initial.findIndex((field) => field !== undefined);
  if (kind === "elliptic" && stray >= 0)
    throw invalid(`graph.edges[${String(stray)}].initial`, 'belongs to the kind "parabolic". Remove it.');
  const [held, solver, fields] = [resolveHeld(problem, graph), checkedSolver(problem), fieldSpecs(problem, graph)];
  const [sourceSchedule, targetSchedule] = [schedule(problem, "sourceSchedule"), schedule(problem, "targetSchedule")];
  const mesh = meshChoice(problem);

  const formulas = await parseFormulas(Object.values(fields));
  const operator: Wasm.Operator = {
    vertices: graph.vertices.ids.length,
    tail: graph.tail,
    head: graph.head,
    length: graph.length,
    controls: held.controls,
    fixed: held.fixed,
    time,
    diffusion: fields.diffusion.message(formulas),
    reaction: fields.reaction.message(formulas),
    mesh,
    mostUnknowns: LIMITS.unknowns,
  };
  const data: Wasm.Data = {
    source: fields.source.message(formulas),
    target: fields.target.message(formulas),
    initial: fields.initial.message(formulas),
    sourceSchedule,
    targetSchedule,
    fixedValues: held.fixedValues,
  };
  const warnings = [
    ...held.warnings,
    ...(formulas.size === 0 ? [] : doubtsAbout(Object.values(fields), formulas, kind)),
  ];
  return { kind, graph, held, steps, fields, warnings, operator, data, beta, solver };
}

const sameEntries = (a: Uint32Array, b: Uint32Array): boolean =>
  a.length === b.length && a.every((entry, i) => entry === b[i]);

/** The model of `problem`, which differs from that of `base` in `keys`. A part that stays is the same object. */
export function reviseModel(base: Model, problem: DiffusionProblem, keys: readonly string[]): Model | Promise<Model> {
  if (keys.every((key) => partOf(key) === "cost")) {
    const held = keys.includes("lower") || keys.includes("upper") ? resolveHeld(problem, base.graph) : base.held;
    return { ...base, held, beta: problem.beta, solver: checkedSolver(problem) };
  }
  return buildModel(problem, base.graph).then((model) => {
    const alike =
      sameEntries(model.held.controls, base.held.controls) && sameEntries(model.held.fixed, base.held.fixed);
    return alike ? { ...model, operator: base.operator } : model;
  });
}

export function costOf({ beta, held }: Model): Wasm.Cost {
  return { beta, lower: held.lower, upper: held.upper };
}

export function solveRequest(model: Model): Wasm.SolveRequest {
  return { cost: costOf(model), method: model.solver, limits: model.solver };
}
