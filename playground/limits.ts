// Every limit of a problem in words, those that hold by default included.
import type { Bounds, Control, EveryProblem, PlannedArc } from "netpde";

const someOf = (names: readonly string[], most: number): string =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${String(names.length - most)} more` : "");

function range({ lower, upper }: Bounds): string {
  if (lower === undefined) return upper === undefined ? "no bounds" : `at most ${String(upper)}`;
  return upper === undefined ? `at least ${String(lower)}` : `from ${String(lower)} to ${String(upper)}`;
}

function nameOf(control: Control): string {
  if (typeof control !== "object") return String(control);
  return "vertex" in control
    ? String(control.vertex)
    : "all" in control
      ? "all leaves"
      : `near ${String(control.nearest.x)}, ${String(control.nearest.y)}`;
}

function controlLimits(problem: Exclude<EveryProblem, { kind: "supply" }>): string[] {
  const byRange = new Map<string, string[]>();
  for (const control of problem.controls ?? []) {
    const { lower = problem.lower, upper = problem.upper }: Bounds = typeof control === "object" ? control : {};
    const words = range({ lower, upper });
    byRange.set(words, [...(byRange.get(words) ?? []), nameOf(control)]);
  }
  return [
    ...Array.from(byRange, ([words, names]) => `Controls at ${someOf(names, 5)}: ${words}.`),
    ...(problem.choose === undefined ? [] : [`Only ${String(problem.choose)} of the controls are used.`]),
    ...((problem.hold ?? 1) > 1 ? [`Controls change every ${String(problem.hold)} steps.`] : []),
    ...(problem.stateBounds ?? []).map(({ vertices, from, ...bounds }) => {
      const where = vertices === "all" ? "all vertices" : someOf(vertices.map(String), 5);
      return `State at ${where}: ${range(bounds)}${from ? `, from time ${String(from)} on` : ""}.`;
    }),
  ];
}

function arcLimits(arcs: readonly PlannedArc[]): string[] {
  const list = (what: string, valueOf: (arc: PlannedArc) => number | string | undefined): string[] => {
    const found = arcs.flatMap((arc) =>
      valueOf(arc) === undefined ? [] : `${String(arc.id)} ${String(valueOf(arc))}`,
    );
    return found.length > 0 ? [`${what}: ${someOf(found, 8)}.`] : [];
  };
  return [
    ...list("Capacities", ({ capacity }) => (typeof capacity === "object" ? "by a schedule" : capacity)),
    ...list("Buffers", ({ buffer }) => buffer),
    ...list("Times for maintenance", ({ maintenance }) => maintenance?.duration),
  ];
}

function timeLimit(problem: EveryProblem): string {
  const { timeLimit: given, method = "auto" } = problem.solver ?? {};
  if (given !== undefined) return `The solve stops after ${String(given)} s.`;
  if ("model" in problem && problem.network.arcs.some(({ maintenance }) => maintenance))
    return "By default, the solve stops after 50 s.";
  if (problem.kind !== "supply" || "model" in problem || !["auto", "mip"].includes(method))
    return "The solve has no time limit.";
  return `By default, the solve stops after 300 s${method === "auto" ? ", and after 10 s once descent has found a feasible plan" : ""}.`;
}

export function limitsOf(problem: EveryProblem): string[] {
  const { maxIterations, tolerance } = problem.solver ?? {};
  return [
    ...(problem.kind === "supply" ? arcLimits(problem.network.arcs) : controlLimits(problem)),
    ...("model" in problem && problem.crews !== undefined
      ? [`Arcs in maintenance at once: at most ${String(problem.crews)}.`]
      : []),
    timeLimit(problem),
    ...(maxIterations === undefined ? [] : [`It stops after ${String(maxIterations)} iterations.`]),
    ...(tolerance === undefined ? [] : [`Its tolerance is ${String(tolerance)}.`]),
  ];
}
