// Every limit of a problem in words, those that hold by default included.
import type { Bounds, Control, ControlSettings, EveryProblem, PlannedArc, Series, WithSeries } from "netpde";

const someOf = (names: readonly string[], most: number): string =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${String(names.length - most)} more` : "");

const word = (limit: Series): string => (typeof limit === "number" ? String(limit) : "a value that changes");

function range({ lower, upper }: Bounds<WithSeries>): string {
  if (lower === undefined) return upper === undefined ? "no bounds" : `at most ${word(upper)}`;
  return upper === undefined ? `at least ${word(lower)}` : `from ${word(lower)} to ${word(upper)}`;
}

function nameOf(control: Control<WithSeries, WithSeries["dosing"]>): string {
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
    const {
      lower = problem.lower,
      upper = problem.upper,
      ramp = problem.ramp,
    }: ControlSettings<WithSeries, WithSeries["dosing"]> = typeof control === "object" ? control : {};
    const words =
      range({ lower, upper }) +
      (ramp === undefined ? "" : `, changing by at most ${String(ramp)} for each unit of time`);
    byRange.set(words, [...(byRange.get(words) ?? []), nameOf(control)]);
  }
  return [
    ...Array.from(byRange, ([words, names]) => `Controls at ${someOf(names, 5)}: ${words}.`),
    ...(problem.choose === undefined ? [] : [`Only ${String(problem.choose)} of the controls are used.`]),
    ...((problem.hold ?? 1) > 1 ? [`Controls change every ${String(problem.hold)} steps.`] : []),
    ...(problem.repeat === undefined ? [] : [`Controls repeat after ${String(problem.repeat)} steps.`]),
    ...(problem.constraints ?? []).map(
      ({ terms, total, ...bounds }) =>
        `${total ? "Total" : "Sum"} of the controls at ${someOf(Object.keys(terms), 5)}, by their factors: ${range(bounds)}.`,
    ),
    ...(problem.stateBounds ?? []).map(({ vertices, from, until, penalty, relativeTo, ...bounds }) => {
      const where =
        typeof vertices === "string"
          ? { all: "all vertices", taps: "all taps" }[vertices]
          : someOf(vertices.map(String), 5);
      const terms = [
        range(bounds),
        from && `from time ${String(from)} on`,
        until !== undefined && `up to time ${String(until)}`,
        penalty && `or else at a penalty of ${String(penalty)}`,
      ];
      return `State at ${where}${relativeTo === undefined ? "" : `, less that at ${String(relativeTo)}`}: ${terms.filter(Boolean).join(", ")}.`;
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
