// Problem files and result files.
import type { ProblemName, ProblemOf, SavedResult } from "../../api/functions.js";
import { invalid, show } from "../../common/errors.js";
import { isPlanned } from "../../planning/types.js";
import type { Problem } from "../../problem/types.js";
import { check, checkVersion, isObject, validateProblem } from "../../problem/validate.js";
import { decode } from "../text/decode.js";
import { parseStrictJson } from "../text/json.js";
import { warnOfLookalikes } from "../network/lookalikes.js";
import { parseGraph } from "../network/networks.js";
import { parseArcs, parseOrders } from "../network/supply-tables.js";
import {
  type FileContents,
  graphFileSchema,
  modelFileSchema,
  networkFileSchema,
  ordersFileSchema,
  plannedNetworkFileSchema,
} from "../network/options.js";
import { Warnings, badFile, inFile } from "../text/report.js";
import { namesReadings, resolveReadings } from "./sensor-files.js";

/** How to read a problem file. */
export interface ParseProblemOptions<Kind extends ProblemName = ProblemName> {
  /** Refuses a problem of any other kind, and gives the result that kind's type. By default any kind is read. */
  kind?: Kind;
  /** Gets a file that the problem names. Without it, such a problem is refused. */
  open?: (path: string) => FileContents | Promise<FileContents>;
}

/** A problem as it was read. */
export interface ParsedProblem<Kind extends ProblemName = Problem["kind"]> {
  /** It holds the contents of every file that it named. */
  problem: ProblemOf<Kind>;
  /** Whatever the readers changed, assumed or skipped. */
  warnings: string[];
}

/** Replaces each `file` by that file's contents. */
export async function resolveFiles(json: unknown, { open }: ParseProblemOptions): Promise<ParsedProblem<ProblemName>> {
  let [problem, warnings]: [unknown, string[]] = [json, []];
  if (isObject(json) && open) {
    checkVersion(json.version, "problem");
    const names = (key: string): boolean =>
      isObject(json[key]) && Object.keys(json[key]).some((inner) => inner.trim().toLowerCase() === "file");
    if (names("graph") && json.kind === "transport") {
      const [{ file, encoding }, own] = [check(modelFileSchema, json.graph, ["graph"]), new Warnings()];
      const inp = await inFile(file, async () => decode(await open(file), encoding, own));
      [problem, warnings] = [{ ...json, graph: { inp } }, own.list().map((warning) => `${file}: ${warning}`)];
    } else if (names("graph")) {
      const { file, coordinates, ...options } = check(graphFileSchema, json.graph, ["graph"]);
      const positions = coordinates === undefined ? undefined : await inFile(coordinates, () => open(coordinates));
      const parsed = await inFile(file, async () =>
        parseGraph(await open(file), { ...options, name: file, coordinates: positions }),
      );
      [problem, warnings] = [{ ...json, graph: parsed.graph }, parsed.warnings.map((warning) => `${file}: ${warning}`)];
    } else if (names("network")) {
      const planned = json.model !== undefined;
      const { file, ...options } = check(planned ? plannedNetworkFileSchema : networkFileSchema, json.network, [
        "network",
      ]);
      const parsed = await inFile(file, async () =>
        planned ? parseArcs(await open(file), { ...options, model: "planned" }) : parseArcs(await open(file), options),
      );
      [problem, warnings] = [
        { ...json, network: parsed.network },
        parsed.warnings.map((warning) => `${file}: ${warning}`),
      ];
    }
    if (names("orders") && json.model === "planned") {
      const { file, ...options } = check(ordersFileSchema, json.orders, ["orders"]);
      const parsed = await inFile(file, async () => parseOrders(await open(file), options));
      problem = { ...(problem as object), orders: parsed.orders };
      warnings.push(...parsed.warnings.map((warning) => `${file}: ${warning}`));
    }
  }
  const isInline = problem === json;
  if (isObject(problem) && open && namesReadings(problem)) {
    // The times of the steps must be sound before readings are taken at them.
    const bare = { ...problem, sensors: undefined };
    validateProblem(bare);
    const read = await resolveReadings(problem.sensors, bare, open);
    [problem, warnings] = [{ ...problem, sensors: read.sensors }, [...warnings, ...read.warnings]];
  }
  validateProblem(problem);
  if (problem.kind === "supply") warnings.push(...lookalikeEnds(problem.network.arcs));
  else if (isInline && "edges" in problem.graph) warnings.push(...lookalikeEnds(problem.graph.edges));
  return { problem, warnings };
}

/** The entries of `links` may not have been checked yet. */
function lookalikeEnds(links: readonly unknown[]): string[] {
  const ends = links.flatMap((link) => (isObject(link) ? [link.from, link.to] : []));
  const [ids, warnings] = [new Set(ends.filter((end) => typeof end === "string")), new Warnings()];
  warnOfLookalikes([...ids], (id) => ids.has(id), warnings);
  return warnings.list();
}

/**
 * Reads a problem file from its text or bytes.
 *
 * @example
 * const { problem, warnings } = await parseProblem(text, { kind: "elliptic" });
 */
export async function parseProblem<Kind extends ProblemName = Problem["kind"]>(
  contents: FileContents,
  options: ParseProblemOptions<Kind> = {},
): Promise<ParsedProblem<Kind>> {
  const own = new Warnings();
  const { problem, warnings } = await resolveFiles(parseStrictJson(decode(contents, undefined, own)), options);
  const found = isPlanned(problem) ? "planned" : problem.kind;
  if (options.kind !== undefined && options.kind !== found)
    throw invalid("kind", `${show(options.kind)} was expected, but the problem is ${show(found)}.`);
  return { problem, warnings: [...own.list(), ...warnings] } as ParsedProblem<Kind>;
}

/**
 * Reads a result file, as `netpde solve --json` and `JSON.stringify(result)` write it.
 *
 * @example
 * const { status, objective } = parseResult(text);
 */
export function parseResult<Kind extends ProblemName = Problem["kind"]>(contents: FileContents): SavedResult<Kind> {
  return asResult(parseJsonFile(contents)) as SavedResult<Kind>;
}

export function parseJsonFile(contents: FileContents): unknown {
  return parseStrictJson(decode(contents, undefined, new Warnings()));
}

export function asResult(json: unknown): SavedResult {
  const saved = isObject(json) ? json : {};
  checkVersion(saved.version, "result");
  const decisions =
    saved.kind === "supply"
      ? saved[saved.model === "planned" ? "arcs" : "routing"]
      : saved.kind === "elliptic" || saved.kind === "parabolic" || saved.kind === "transport"
        ? saved.controls
        : undefined;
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
  // The first release wrote no warnings.
  return { ...saved, warnings: saved.warnings ?? [] } as unknown as SavedResult;
}
