// The lines that put a plan and its problem into a model.
import { invalid, show } from "../../../common/errors.js";
import type { ControlSimulation } from "../../control/results.js";
import type { TransportModel } from "../model.js";
import type { TransportStatement } from "../types.js";
import type { Water } from "../water.js";
import type { Input } from "./input.js";
import { type Line, begins, entry, heading, isKey, patternLines, remark } from "./lines.js";
import { chemical, isQuality } from "./quality.js";
import { EXTRA_TRIALS, type Timing, gcd, stretched } from "./timing.js";
import { COUNT, OPTION, type Project } from "./toolkit.js";
import { DAY, MG_PER_MINUTE } from "./units.js";

export interface Plan {
  problem: TransportStatement;
  water: Water;
  timing: Timing;
  simulation: ControlSimulation<"transport">;
}

/** A source with a value for each step, in g/s or mg/L. */
interface Source {
  id: string;
  type: string;
  values: readonly number[];
}

const TYPES = { flux: "MASS", paced: "FLOWPACED", setpoint: "SETPOINT" };
/** While its source is 0, a reservoir would keep the concentration that it had. So this stands for none, in mg/L. */
const TRACE = 1e-12;

const clock = (seconds: number): string =>
  [seconds / 3600, (seconds / 60) % 60, seconds % 60]
    .map((part) => String(Math.floor(part)).padStart(2, "0"))
    .join(":");

/** At a reservoir, each of EPANET's sources replaces the concentration, and a set-point alternates. So it gets the plan's own. */
function sourcesOf({ problem, water, simulation }: Plan): Source[] {
  const { graph, held, operator, steps } = simulation.model() as TransportModel;
  const boosters = simulation.controls.flatMap(({ vertex, values }, c) => {
    const [v, type] = [held.controls[c], TYPES[operator.dosing[c]]];
    if (operator.reservoirs.includes(v)) return [];
    if (type !== TYPES.setpoint && values.some((dose) => dose < 0))
      throw invalid(
        "result",
        `has a dose below 0 at vertex ${show(vertex)}, which EPANET cannot take. Set lower to 0.`,
      );
    if (water.sources.some((own) => own.vertex === v))
      throw invalid(
        "controls",
        `EPANET takes one source at a node, and the model has one at vertex ${show(vertex)}. Remove that one.`,
      );
    return { id: String(graph.vertices.ids[v]), type, values: values.map((dose) => Math.max(dose, 0)) };
  });
  const fixed = new Set(Object.keys(problem.fixed ?? {}));
  const supplies = Array.from(operator.reservoirs).flatMap((v) => {
    const id = String(graph.vertices.ids[v]);
    const hasSetPoint = water.sources.some(({ vertex, type }) => vertex === v && type === TYPES.setpoint);
    if (!fixed.has(id) && !hasSetPoint && !held.controls.includes(v)) return [];
    const values = Array.from({ length: steps }, (_, k) => simulation.stateAt(id, k));
    if (values.some((value) => value < 0))
      throw invalid(
        "result",
        `has a concentration below 0 at the reservoir ${show(id)}, which EPANET cannot take. Set lower to 0.`,
      );
    return { id, type: "CONCEN", values };
  });
  return [...boosters, ...supplies];
}

/** All patterns share one step, which must meet each change of a source too. */
function patternStepOf(sources: readonly Source[], { pattern, patternStart, report }: Timing): number {
  const changes = sources.flatMap(({ values }) =>
    values.flatMap((value, k) => (k > 0 && value !== values[k - 1] ? k : [])),
  );
  return changes.reduce((step, k) => gcd(step, k * report), changes.length > 0 ? gcd(pattern, patternStart) : pattern);
}

const varies = ({ values }: Source): boolean => values.some((value) => value !== values[0]);

function sourceLines(
  sources: readonly Source[],
  taken: readonly string[],
  plan: Plan,
  step: number,
  unit: number,
): Line[] {
  let stem = "dose";
  while (taken.some((id) => id.startsWith(stem))) stem += "_";
  const [length, shift] = [Math.ceil(plan.problem.horizon / step), plan.timing.patternStart / step];
  const [patterns, lines] = [[heading("PATTERNS")], [heading("SOURCES")]];
  sources.forEach((source, s) => {
    const { id, type, values } = source;
    const [strength, pattern] = [(type === TYPES.flux ? MG_PER_MINUTE : 1) / unit, `${stem}${String(s + 1)}`];
    // Under [QUALITY], a reservoir has its first value already.
    if (!varies(source)) {
      if (type !== "CONCEN") lines.push(entry("SOURCES", id, type, strength * values[0]));
      return;
    }
    const at = (i: number): number =>
      values[Math.floor((((i + length - (shift % length)) % length) * step) / plan.timing.report)];
    const factors = Array.from({ length }, (_, i) => at(i) || (type === "CONCEN" ? TRACE : 0));
    patterns.push(remark("PATTERNS", `At ${id}, in ${type === TYPES.flux ? "g/s" : "mg/L"}`));
    for (const line of patternLines(pattern, factors)) patterns.push(line);
    lines.push(entry("SOURCES", id, type, strength, pattern));
  });
  return [...patterns, ...lines];
}

/** The model's lines without those that the plan replaces, and then the plan's. Also the step of its patterns. */
export function linesOfPlan(project: Project, { lines, quality }: Input, plan: Plan): [Line[], number] {
  const [{ problem, timing, simulation }, isAge] = [plan, plan.problem.substance === "age"];
  const [sources, { graph, data, operator }] = [sourcesOf(plan), simulation.model() as TransportModel];
  if (isAge && sources.some(varies))
    throw invalid("fixed", "EPANET takes only one age for a reservoir. Give one number.");
  const [step, { reaction, demandFactor = 1 }] = [patternStepOf(sources, timing), problem];
  const [keepsLabel, unit] = [quality.follows === (isAge ? "age" : "a chemical"), isAge ? 1 : quality.unit];
  const patternIds = Array.from({ length: project.integer("getcount", COUNT.patterns) }, (_, i) =>
    project.text("getpatternid", i + 1),
  );
  const finer =
    step === timing.ownPattern
      ? []
      : patternIds.flatMap((id, i) => patternLines(id, stretched(project.pattern(i + 1), timing.ownPattern / step)));

  const sourced = new Map(sources.map((source) => [source.id, source]));
  const keepsInitial = problem.initial === undefined && (keepsLabel || (quality.follows === "nothing" && !isAge));
  const initial = graph.vertices.ids.flatMap((vertex, v) => {
    const supply = operator.reservoirs.includes(v) ? sourced.get(String(vertex)) : undefined;
    const value = supply?.values[0] ?? data.initial[v];
    return supply || (!keepsInitial && value !== 0) ? entry("QUALITY", vertex, value / unit) : [];
  });
  const isReplaced = (line: Line): boolean =>
    line.words.length > 0 &&
    ((line.section === "PATTERNS" && step !== timing.ownPattern) ||
      (line.section === "REACTIONS" && reaction !== undefined) ||
      (line.section === "QUALITY" && !keepsInitial) ||
      (line.section === "SOURCES" && sourced.has(line.words[0])) ||
      (isKey(line, "TIMES", "DURA", "HYDR", "QUAL", "RULE", "REPO", "STAT", "PATT") &&
        !(isKey(line, "TIMES", "PATT") && begins(line.words[1], "STAR"))) ||
      isKey(line, "OPTIONS", "TOLER", ...(timing.goesOn ? ["UNBA"] : [])) ||
      (isQuality(line) && !keepsLabel));
  const times = {
    ...{ DURATION: problem.horizon, "HYDRAULIC TIMESTEP": timing.hydraulic, "QUALITY TIMESTEP": timing.hydraulic },
    ...{ "RULE TIMESTEP": timing.rule, "PATTERN TIMESTEP": step, "REPORT TIMESTEP": timing.report, "REPORT START": 0 },
  };
  const multiplier = demandFactor * project.real("getoption", OPTION.demandFactor);
  const added = [
    ...(finer.length > 0 ? [heading("PATTERNS"), ...finer] : []),
    ...(isAge ? [] : sourceLines(sources, patternIds, plan, step, unit)),
    ...[heading("QUALITY"), ...initial],
    ...(reaction === undefined ? [] : [heading("REACTIONS"), entry("REACTIONS", "GLOBAL", "BULK", -reaction * DAY)]),
    ...[
      heading("TIMES"),
      ...Object.entries(times).map(([key, seconds]) => entry("TIMES", ...key.split(" "), clock(seconds))),
    ],
    ...[entry("TIMES", "STATISTIC", "NONE"), heading("OPTIONS"), entry("OPTIONS", "TOLERANCE", 0.00001 / unit)],
    ...(keepsLabel ? [] : [isAge ? entry("OPTIONS", "QUALITY", "AGE") : chemical()]),
    ...(demandFactor === 1 ? [] : [entry("OPTIONS", "DEMAND", "MULTIPLIER", multiplier)]),
    ...(timing.goesOn ? [entry("OPTIONS", "UNBALANCED", "CONTINUE", EXTRA_TRIALS)] : []),
  ];
  return [[...lines.filter((line) => !isReplaced(line)), ...added], step];
}
