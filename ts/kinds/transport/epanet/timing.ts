// The steps of EPANET's hydraulics. A solve and the file that is written from it have the same, so their pumps switch alike.
import { LIMITS } from "../../../common/limits.js";
import type { Grid } from "../water.js";
import { COUNT, OPTION, type Project, TIME } from "./toolkit.js";

/** In whole seconds. */
export interface Timing {
  report: number;
  hydraulic: number;
  rule: number;
  pattern: number;
  patternStart: number;
  /** The model's own step of the patterns, which is a multiple of `pattern`. */
  ownPattern: number;
  /** Whether EPANET goes on where the flows do not converge, although the model tells it to stop. */
  goesOn: boolean;
}

/** With `goesOn`, EPANET gets so many more trials with all links held as they are. */
export const EXTRA_TRIALS = 10;
/** The patterns may cut a step into so many hydraulic periods. */
const MOST_PARTS = 16;

export const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** EPANET solves the flows at each report and at each step of the patterns, and a dose may change at any report. */
export function timingOf(project: Project, { horizon, steps }: Grid, goesOn: boolean): Timing {
  const [ownHydraulic, ownRule, ownPattern, patternStart] = [
    TIME.hydraulicStep,
    TIME.ruleStep,
    TIME.patternStep,
    TIME.patternStart,
  ].map((code) => project.integer("gettimeparam", code));
  const report = Math.max(1, Math.round(horizon / steps));
  const shared = gcd(gcd(ownPattern, patternStart), report);
  const hasRoom = (project.integer("getcount", COUNT.links) * horizon) / shared <= LIMITS.flowValues / 2;
  const isFiner = report === horizon / steps && shared < report && report <= MOST_PARTS * shared && hasRoom;
  const pattern = isFiner ? shared : ownPattern;
  const hydraulic = Math.min(ownHydraulic, pattern, report);
  return {
    report,
    hydraulic,
    rule: Math.max(1, Math.min(ownRule, hydraulic)),
    pattern,
    patternStart,
    ownPattern,
    goesOn,
  };
}

/** The same pattern on steps that are so many times finer. */
export const stretched = (factors: readonly number[], by: number): number[] =>
  factors.flatMap((factor) => new Array<number>(by).fill(factor));

export function applyTiming(project: Project, timing: Timing, horizon: number): void {
  const { report, hydraulic, rule, pattern, ownPattern, goesOn } = timing;
  if (pattern !== ownPattern)
    for (let i = project.integer("getcount", COUNT.patterns); i > 0; i--)
      project.setPattern(i, stretched(project.pattern(i), ownPattern / pattern));
  for (const [code, seconds] of [
    [TIME.reportStart, 0],
    [TIME.duration, Math.ceil(horizon)],
    [TIME.patternStep, pattern],
    [TIME.reportStep, report],
    [TIME.hydraulicStep, hydraulic],
    [TIME.ruleStep, rule],
  ])
    project.call("settimeparam", code, seconds);
  if (goesOn) project.call("setoption", OPTION.unbalanced, EXTRA_TRIALS);
}
