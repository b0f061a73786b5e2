// A plan written into its EPANET model, as mass sources with patterns.
import { invalid, show } from "../../common/errors.js";
import type { Id } from "../../problem/types.js";
import { DAY, MG_PER_MINUTE } from "./epanet.js";
import { COUNT, NODE, NODE_TYPE, OPTION, type Project, TIME, withProject } from "./toolkit.js";
import type { TransportStatement } from "./types.js";
import { sampleSeries, sampledAt } from "../../problem/sampling.js";

export interface Dosing {
  vertex: Id;
  values: readonly number[];
}

/** So many factors of a pattern go on one line. */
const ROW = 8;

/** A concentration in mg/L that stands for none. */
const TRACE = 1e-12;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const quoted = (id: string): string => (/\s/.test(id) ? `"${id}"` : id);
const clock = (seconds: number): string =>
  [seconds / 3600, (seconds / 60) % 60, seconds % 60]
    .map((part) => String(Math.floor(part)).padStart(2, "0"))
    .join(":");

function patternLines(id: string, factors: readonly number[]): string[] {
  return Array.from(
    { length: Math.ceil(factors.length / ROW) },
    (_, row) => `${quoted(id)} ${factors.slice(ROW * row, ROW * (row + 1)).join(" ")}`,
  );
}

/** The model's lines up to [END], without the named sections. */
function without(text: string, names: readonly string[]): string[] {
  const kept: string[] = [];
  let isDropped = false;
  for (const line of text.split(/\r?\n/)) {
    const name = /^\s*\[(\w+)/.exec(line)?.[1].toUpperCase();
    if (name === "END") break;
    if (name !== undefined) isDropped = names.some((own) => name.startsWith(own.slice(0, 4)));
    if (!isDropped) kept.push(line);
  }
  return kept;
}

function checkDosing(project: Project, ids: string[], { vertex, values }: Dosing, problem: TransportStatement): void {
  const [node, at] = [ids.indexOf(String(vertex)) + 1, `vertex ${show(vertex)}`];
  if (node === 0 || values.length !== problem.steps)
    throw invalid("result", `its control at ${at} does not belong to this problem. Pass the problem that was solved.`);
  if (values.some((dose) => dose < 0))
    throw invalid("result", `has a dose below 0 at ${at}, which EPANET cannot take. Set lower to 0.`);
  if (project.integer("getnodetype", node) === NODE_TYPE.reservoir)
    throw invalid("controls", `EPANET cannot add mass at the reservoir ${show(vertex)}. Dose at the next junction.`);
  if (project.reals(1, "getnodevalue", node, NODE.sourceStrength).some(Boolean))
    throw invalid("controls", `EPANET takes one source at a node, and the model has one at ${at}. Remove that one.`);
}

/** The sections that follow the model's own. Of two values for one thing, EPANET takes the later. */
function additions(project: Project, problem: TransportStatement, plan: readonly Dosing[]): string[] {
  const { horizon, steps, reaction, demandFactor = 1 } = problem;
  const initial = typeof problem.initial === "number" ? problem.initial : undefined;
  const multiplier = demandFactor * project.real("getoption", OPTION.demandFactor);
  const [step, { follows, isSubstance, unit }] = [horizon / steps, project.quality()];
  const named = (kind: number, getter: string): string[] =>
    Array.from({ length: project.integer("getcount", kind) }, (_, i) => project.text(getter, i + 1));
  const [ids, patterns] = [named(COUNT.nodes, "getnodeid"), named(COUNT.patterns, "getpatternid")];
  for (const dosing of plan) checkDosing(project, ids, dosing, problem);

  // All patterns share one step, which must meet each change of a dose too.
  const [old, start] = [TIME.patternStep, TIME.patternStart].map((code) => project.integer("gettimeparam", code));
  const fixed = new Map(
    Object.entries(problem.fixed ?? {}).map(([id, given]) => [
      id,
      sampleSeries(given, `fixed[${show(id)}]`, problem, []),
    ]),
  );
  // While its pattern is 0, a reservoir would keep the concentration that it had.
  const supplies = [...fixed].flatMap(([vertex, values]) =>
    typeof values === "number" ? [] : { vertex, values: Array.from(values, (value) => value || TRACE) },
  );
  const patterned = [...plan, ...supplies];
  const changes = patterned.flatMap(({ values }) =>
    values.flatMap((dose, k) => (k > 0 && dose !== values[k - 1] ? k : [])),
  );
  const period = changes.reduce((own, k) => gcd(own, k * step), gcd(old, start));
  const stretched = patterns.flatMap((id, i) =>
    patternLines(
      id,
      project.pattern(i + 1).flatMap((factor) => new Array<number>(old / period).fill(factor)),
    ),
  );
  let stem = "dose";
  while (patterns.some((id) => id.startsWith(stem))) stem += "_";
  const [length, shift] = [Math.ceil(horizon / period), start / period];
  const doses = patterned.flatMap(({ values }, c) => {
    const at = (i: number): number => values[Math.floor((((i + length - (shift % length)) % length) * period) / step)];
    return patternLines(
      stem + String(c + 1),
      Array.from({ length }, (_, i) => at(i)),
    );
  });

  const qualities = ids.flatMap((id, v) => {
    const isReservoir = project.integer("getnodetype", v + 1) === NODE_TYPE.reservoir;
    const value = (isReservoir ? fixed.get(id) : initial) ?? (isSubstance ? undefined : 0);
    return value === undefined ? [] : `${quoted(id)} ${String(sampledAt(value, 0) / unit)}`;
  });
  return [
    ...[
      "[PATTERNS]",
      ...stretched,
      supplies.length > 0 ? ";Doses in g/s, and then reservoirs in mg/L" : ";Doses in g/s",
      ...doses,
      "",
    ],
    ...["[SOURCES]", ...[...fixed.keys()].map((id) => `${quoted(id)} CONCEN 0`)],
    ...supplies.map(
      ({ vertex }, i) => `${quoted(vertex)} CONCEN ${String(1 / unit)} ${stem}${String(plan.length + i + 1)}`,
    ),
    ...plan.map(
      ({ vertex }, c) => `${quoted(String(vertex))} MASS ${String(MG_PER_MINUTE / unit)} ${stem}${String(c + 1)}`,
    ),
    ...["", "[QUALITY]", ...qualities, ""],
    ...(reaction === undefined ? [] : ["[REACTIONS]", `GLOBAL BULK ${String(-reaction * DAY)}`, ""]),
    ...["[TIMES]", `DURATION ${clock(horizon)}`, `PATTERN TIMESTEP ${clock(period)}`, "REPORT START 0"],
    ...[`QUALITY TIMESTEP ${clock(step)}`, `REPORT TIMESTEP ${clock(step)}`, "STATISTIC NONE", ""],
    ...["[OPTIONS]", ...(follows === "a chemical" ? [] : ["QUALITY Chemical mg/L"]), "TOLERANCE 0.00001"],
    ...(demandFactor === 1 ? [] : [`DEMAND MULTIPLIER ${String(multiplier)}`]),
    "",
  ];
}

export async function writePlan(problem: TransportStatement, plan: readonly Dosing[]): Promise<string> {
  if (!("inp" in problem.graph)) throw invalid("graph", "is not an EPANET model. Write the doses as CSV instead.");
  if (!Number.isInteger(problem.horizon / problem.steps))
    throw invalid("steps", "must cut the horizon into whole seconds, since EPANET counts those.");
  const { inp } = problem.graph;
  const [added] = await withProject(inp, (project) => additions(project, problem, plan));
  const kept = without(inp, ["PATTERNS", ...(problem.reaction === undefined ? [] : ["REACTIONS"])]);
  return [...kept, ...added, "[END]", ""].join("\n");
}
