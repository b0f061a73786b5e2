// The kinds of problem. documents/kinds.ts lists their readers, and plot/kinds.ts their pictures.
import { invalid, show } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { elliptic, parabolic } from "../kinds/diffusion/kind.js";
import type { Json, Kind } from "../kinds/kind.js";
import { planned } from "../kinds/planned/kind.js";
import { checkResult, notAResult } from "../kinds/results.js";
import { supply } from "../kinds/supply/kind.js";
import { transport } from "../kinds/transport/kind.js";
import { checkVersion } from "../problem/validate.js";
import type { EveryProblem, ProblemName } from "./types.js";

export const KINDS: Record<ProblemName, Kind<EveryProblem>> = { transport, elliptic, parabolic, supply, planned };

const NAMES = Object.keys(KINDS) as ProblemName[];

/** Of a problem or a result. An unknown `model` falls to the kind without one, which words the error. */
export function nameOf({ kind, model }: { kind?: unknown; model?: unknown }): ProblemName | undefined {
  let found: ProblemName | undefined;
  for (const name of NAMES) {
    const { marks } = KINDS[name];
    if (marks.kind === kind && marks.model === model) return name;
    if (marks.kind === kind && marks.model === undefined) found = name;
  }
  return found;
}

/** Such as `"elliptic" or "supply"`. */
export function wordKinds(has: (kind: Kind<EveryProblem>) => unknown = () => true): string {
  const names = [
    ...new Set(
      Object.values(KINDS)
        .filter(has)
        .map(({ marks }) => `"${marks.kind}"`),
    ),
  ];
  return [names.slice(0, -1).join(", "), ...names.slice(-1)].filter(Boolean).join(" or ");
}

export function nameOfProblem(problem: unknown): ProblemName {
  if (!isObject(problem)) throw invalid("problem", `must be an object, but is ${show(problem)}.`);
  checkVersion(problem.version, "problem");
  const [name, { kind }] = [nameOf(problem), problem];
  if (name !== undefined) return name;
  const near = Object.keys(problem).find((key) => key !== "kind" && key.trim().toLowerCase() === "kind");
  const found = near === undefined ? `is ${kind === undefined ? "missing" : show(kind)}` : `is spelt ${show(near)}`;
  throw invalid("kind", `must be ${wordKinds()}, but ${found}.`);
}

/** Validates a problem, and gives its kind. */
export function checkedKind(problem: unknown): Kind<EveryProblem> {
  const kind = KINDS[nameOfProblem(problem)];
  kind.validate(problem as Json);
  return kind;
}

export function nameOfResult(result: unknown): ProblemName {
  checkResult(result);
  const name = nameOf(result);
  if (name === undefined || !Array.isArray(result[KINDS[name].elements])) throw notAResult();
  return name;
}

export const kindOfResult = (result: unknown): Kind<EveryProblem> => KINDS[nameOfResult(result)];

export { withSnapshots } from "../kinds/control/snapshot.js";
