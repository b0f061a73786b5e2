// Problem files and result files.
import { KINDS, nameOf, nameOfProblem } from "../api/kinds.js";
import type { EveryProblem, Problem, ProblemName, ProblemOf, SavedResult, SavedResultOf } from "../api/types.js";
import { invalid, show } from "../common/errors.js";
import { Warnings, badFile } from "../common/file-errors.js";
import { isObject } from "../common/objects.js";
import { warnOfLookalikes } from "../formats/network/lookalikes.js";
import { decode } from "../formats/text/decode.js";
import { parseStrictJson } from "../formats/text/json.js";
import type { FileContents } from "../formats/text/options.js";
import { type Opener, Reading } from "../kinds/files.js";
import type { Json } from "../kinds/kind.js";
import { checkVersion, optionsOf } from "../problem/validate.js";
import { FILES } from "./kinds.js";

/** How to read a problem file. */
export interface ParseProblemOptions<Kind extends ProblemName | "any" = ProblemName> {
  /** Refuses a problem of any other kind, and gives it that kind's type. `"any"` reads all, as `EveryProblem`. */
  kind?: Kind;
  /** Gets a file that the problem names. Without it, such a problem is refused. */
  open?: (path: string) => FileContents | Promise<FileContents>;
}

/** A problem as it was read. */
export interface ParsedProblem<Kind extends ProblemName | "any" = Problem["kind"]> {
  /** It holds the contents of every file that it named. */
  problem: ProblemOf<Kind>;
  /** Whatever the readers changed, assumed or skipped. */
  warnings: string[];
}

/** Replaces each `file` by that file's contents. */
export async function resolveFiles(json: unknown, open?: Opener): Promise<ParsedProblem<"any">> {
  const [name, reading] = [nameOfProblem(json), open && new Reading(open)];
  const resolved = reading ? await FILES[name].resolve(json as Json, reading) : (json as Json);
  KINDS[name].validate(resolved);
  const problem = resolved as unknown as EveryProblem;
  return {
    problem,
    warnings: [...(reading?.warnings ?? []), ...lookalikeEnds(FILES[name].links(problem, json as Json))],
  };
}

function checkKind(expected: string | undefined, found: object, what: "problem" | "result"): void {
  if (expected !== undefined && expected !== "any" && expected !== nameOf(found))
    throw invalid("kind", `${show(expected)} was expected, but the ${what} is ${show(nameOf(found))}.`);
}

/** The entries of `links` may not have been checked yet. */
function lookalikeEnds(links: readonly unknown[]): string[] {
  const ends = links.flatMap((link) => (isObject(link) ? [link.from, link.to] : []));
  const [ids, warnings] = [new Set(ends.filter((end) => typeof end === "string")), new Warnings()];
  warnOfLookalikes([...ids], (id) => ids.has(id), warnings);
  return warnings.list();
}

export async function problemIn(
  contents: FileContents,
  { kind, open }: ParseProblemOptions<ProblemName | "any">,
): Promise<ParsedProblem<"any">> {
  const own = new Warnings();
  const { problem, warnings } = await resolveFiles(parseStrictJson(decode(contents, undefined, own)), open);
  checkKind(kind, problem, "problem");
  return { problem, warnings: [...own.list(), ...warnings] };
}

/**
 * Reads a problem file from its text or bytes.
 *
 * @example
 * const { problem, warnings } = await parseProblem(text, { kind: "any" });
 */
export function parseProblem<Kind extends ProblemName | "any">(
  contents: FileContents,
  options: ParseProblemOptions<Kind> & { kind: Kind },
): Promise<ParsedProblem<Kind>>;
/**
 * Reads a problem file from its text or bytes.
 *
 * @deprecated Without `kind`, nothing checks that the problem has this type. Give its `kind`, or `"any"`.
 * @example
 * const { problem, warnings } = await parseProblem(text);
 */
export function parseProblem<Kind extends ProblemName = Problem["kind"]>(
  contents: FileContents,
  options?: ParseProblemOptions<Kind>,
): Promise<ParsedProblem<Kind>>;
export async function parseProblem(
  contents: FileContents,
  options?: ParseProblemOptions<ProblemName | "any">,
): Promise<ParsedProblem<"any">> {
  return problemIn(contents, optionsOf(options));
}

/**
 * Reads a result file, as `netpde solve --json` and `JSON.stringify(result)` write it. `kind` refuses any other kind.
 *
 * @example
 * const { status, objective } = parseResult(text, { kind: "any" });
 */
export function parseResult<Kind extends ProblemName | "any">(
  contents: FileContents,
  options: { kind: Kind },
): SavedResultOf<Kind>;
/**
 * Reads a result file.
 *
 * @deprecated Without `kind`, nothing checks that the result has this type. Give its `kind`, or `"any"`.
 * @example
 * const { status, objective } = parseResult(text);
 */
export function parseResult<Kind extends ProblemName = Problem["kind"]>(contents: FileContents): SavedResult<Kind>;
export function parseResult(contents: FileContents, options?: { kind: string }): SavedResultOf<"any"> {
  return asResult(parseJsonFile(contents), options?.kind);
}

export function parseJsonFile(contents: FileContents): unknown {
  return parseStrictJson(decode(contents, undefined, new Warnings()));
}

export function asResult(json: unknown, kind?: string): SavedResultOf<"any"> {
  const saved = isObject(json) ? json : {};
  checkVersion(saved.version, "result");
  const name = nameOf(saved);
  const decisions = name && saved[KINDS[name].decisions];
  if (
    saved.version !== 1 ||
    typeof saved.status !== "string" ||
    typeof saved.objective !== "number" ||
    !Array.isArray(decisions)
  ) {
    throw badFile(
      "This is not a netpde result, which has a version, a kind, a status, an objective and its controls or routing.",
    );
  }
  checkKind(kind, saved, "result");
  // The first release wrote no warnings.
  return { ...saved, warnings: saved.warnings ?? [] } as unknown as SavedResultOf<"any">;
}
