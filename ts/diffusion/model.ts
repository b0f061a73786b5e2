// A checked diffusion problem as flat arrays, ready for Rust. It shares nothing mutable with the user's problem.
import { invalid, show } from "../common/errors.js";
import { FIELD_NAMES, type FieldName, type FlatGraph, flattenGraph, snapshot } from "../graph/flat.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { sampleSchedule } from "../problem/schedule.js";
import type { DiffusionProblem, DiffusionSolver, Field, Mesh, ParabolicProblem } from "../problem/types.js";
import type { Input, Output } from "../runtime/caller.js";
import { succeeded } from "../runtime/engine.js";
import { type Held, resolveHeld } from "./controls.js";
import { FieldSpec, type Samples, parseFormulas } from "./fields.js";
import { chooseMesh, countNodes } from "./mesh.js";

export interface Model {
  kind: DiffusionProblem["kind"];
  graph: FlatGraph;
  held: Held;
  beta: number;
  solver: DiffusionSolver;
  /** Absent for the exact solution. */
  intervals?: Uint32Array;
  nodes: number;
  /** The time of each step; `[0]` for a steady problem. */
  times: number[];
  samples: Record<FieldName, Samples>;
  /** The graph, mesh and data under Rust's names. */
  input: Input;
}

export function isSaddleMethod({ method }: DiffusionSolver): boolean {
  return method === "minres" || method === "gmres";
}

export function checkSolver(solver: DiffusionSolver = {}): DiffusionSolver {
  if (solver.preconditioner !== undefined && !isSaddleMethod(solver))
    throw invalid("solver.preconditioner", 'needs the method "minres" or "gmres".');
  if (solver.restart !== undefined && solver.method !== "gmres")
    throw invalid("solver.restart", 'needs the method "gmres".');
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

function timeInput(problem: Pick<ParabolicProblem, "horizon" | "steps" | "sourceSchedule" | "targetSchedule">): Input {
  const { horizon, steps } = problem;
  const sampled = (name: "sourceSchedule" | "targetSchedule"): Float64Array =>
    sampleSchedule(problem[name] ?? 1, name, horizon / steps, 1, new Float64Array(steps));
  return { horizon, steps, sourceSchedule: sampled("sourceSchedule"), targetSchedule: sampled("targetSchedule") };
}

const ONCE = Float64Array.of(1);

export interface ModelOptions {
  /** The graph, if it is flat already. */
  graph?: FlatGraph;
  /** What rules out the exact solution, other than the problem itself. */
  needsNodes?: string;
}

/** Takes a validated problem, and reads all of it before its first pause. */
export async function buildModel(problem: DiffusionProblem, options: ModelOptions = {}): Promise<Model> {
  const { kind, beta } = problem;
  const steps = kind === "parabolic" ? problem.steps : 1;
  checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer steps.");
  const graph = options.graph ?? flattenGraph(problem.graph);
  if (graph.length.length === 0) throw invalid("graph.edges", "is empty. Give at least one edge.");
  const stray = graph.overrides.initial.findIndex((field) => field !== undefined);
  if (kind === "elliptic" && stray >= 0)
    throw invalid(`graph.edges[${String(stray)}].initial`, 'belongs to the kind "parabolic". Remove it.');
  const [held, solver, fields] = [resolveHeld(problem, graph), checkSolver(problem.solver), fieldSpecs(problem, graph)];
  const step = kind === "parabolic" ? problem.horizon / steps : 0;
  const times = Array.from({ length: steps }, (_, k) => (k + 1) * step);
  const time = kind === "parabolic" ? timeInput(problem) : { sourceSchedule: ONCE, targetSchedule: ONCE };
  const mesh: Mesh | undefined = typeof problem.mesh === "object" ? { ...problem.mesh } : problem.mesh;
  const needsNodes =
    kind === "parabolic"
      ? "a parabolic problem"
      : isSaddleMethod(solver)
        ? `the method ${show(solver.method)}`
        : options.needsNodes;

  const formulas = await parseFormulas(Object.values(fields));
  const intervals = chooseMesh({ mesh, graph, fields, formulas, steps, rate: step && 1 / step, needsNodes });
  const { tail, head, length } = graph;
  const { controls, fixed, fixedValues } = held;
  const input: Input = {
    vertices: graph.vertices.ids.length,
    tail,
    head,
    length,
    intervals,
    controls,
    fixed,
    fixedValues,
    ...time,
  };
  const samples = {} as Model["samples"];
  for (const name of FIELD_NAMES) {
    samples[name] = fields[name].sample(formulas, intervals, name === "initial" ? [0] : times);
    input[name] = samples[name].values;
    input[`${name}Offsets`] = samples[name].offsets;
  }
  return { kind, graph, held, beta, solver, intervals, nodes: countNodes(graph, intervals), times, samples, input };
}

/** The inputs of a solve, apart from `model.input`. */
export function solveInput({ kind, beta, held, solver }: Model): Input {
  const saddle = isSaddleMethod(solver);
  return {
    beta,
    lower: held.lower,
    upper: held.upper,
    method: saddle ? solver.method : "cg",
    preconditioner: solver.preconditioner,
    restart: solver.restart,
    tolerance: solver.tolerance ?? (saddle ? 1e-7 : kind === "parabolic" ? 1e-8 : 1e-10),
    maxIterations: solver.maxIterations ?? (saddle ? 2000 : 10_000),
    timeLimit: solver.timeLimit,
    field: "state",
  };
}

/** Throws the failure that Rust reported, in the problem's own ids. */
export function explained(output: Output, model: Model): Output {
  if (output.texts.error !== "unanchored") return succeeded(output);
  const vertex = show(model.graph.vertices.ids[output.numbers.index]);
  throw invalid(
    "graph",
    `the component of vertex ${vertex} has no reaction and no control or fixed vertex, so its state is not determined. ` +
      "Give it one of these, or keep only the largest component.",
  );
}
