// The readers and writers that take paths.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { kindOfResult } from "../api/kinds.js";
import type {
  EveryProblem,
  EveryResult,
  Problem,
  ProblemName,
  ProblemOf,
  SavedResult,
  SavedResultOf,
} from "../api/types.js";
import { invalid, show } from "../common/errors.js";
import { inFile } from "../common/file-errors.js";
import { type ParsedGraph, parseGraph } from "../formats/networks.js";
import type { GraphOptions } from "../formats/text/options.js";
import { optionsOf } from "../problem/validate.js";
import { openerIn, readBytes } from "./disk.js";
import { type ParseProblemOptions, asResult, problemIn } from "./problems.js";
import { readJsonFile, writerFor } from "./result-files.js";
import { writeWhole } from "./whole-file.js";

/** How to read a problem file from disk. */
export interface ReadProblemOptions<Kind extends ProblemName | "any" = ProblemName> extends Pick<
  ParseProblemOptions<Kind>,
  "kind"
> {
  /** Hears whatever a reader changed, assumed or skipped. By default these are process warnings. */
  onWarning?: (warning: string) => void;
}

function pathOf(file: unknown): string {
  if (typeof file === "string") return file;
  if (file instanceof URL && file.protocol === "file:") return fileURLToPath(file);
  throw invalid("file", `must be a path or a file: URL, but is ${show(file)}.`);
}

function warnProcess(warning: string): void {
  process.emitWarning(warning, "NetpdeWarning");
}

/**
 * Reads a problem file, and the files that it names.
 *
 * @example
 * const problem = await readProblem("wells.json", { kind: "elliptic" });
 */
export function readProblem<Kind extends ProblemName | "any">(
  file: string | URL,
  options: ReadProblemOptions<Kind> & { kind: Kind },
): Promise<ProblemOf<Kind>>;
/**
 * Reads a problem file, and the files that it names.
 *
 * @deprecated Without `kind`, nothing checks that the problem has this type. Give its `kind`, or `"any"`.
 * @example
 * const problem = await readProblem("wells.json");
 */
export function readProblem<Kind extends ProblemName = Problem["kind"]>(
  file: string | URL,
  options?: ReadProblemOptions<Kind>,
): Promise<ProblemOf<Kind>>;
export async function readProblem(
  file: string | URL,
  options?: ReadProblemOptions<ProblemName | "any">,
): Promise<EveryProblem> {
  const [path, { kind, onWarning = warnProcess }] = [pathOf(file), optionsOf(options)];
  const { problem, warnings } = await inFile(path, async () =>
    problemIn(await readBytes(path), { kind, open: openerIn(dirname(path)) }),
  );
  for (const warning of warnings) onWarning(warning);
  return problem;
}

/**
 * Reads a network file of any supported format. `coordinates` is the path of a second file with the vertices'
 * positions.
 *
 * @example
 * const { graph, warnings } = await readGraph("roads.csv", { columns: { length: "km" } });
 */
export async function readGraph(
  file: string | URL,
  given?: GraphOptions & { coordinates?: string | URL },
): Promise<ParsedGraph> {
  const [name, { coordinates, ...options }] = [pathOf(file), optionsOf(given)];
  const positions =
    coordinates === undefined ? undefined : await inFile(pathOf(coordinates), () => readBytes(pathOf(coordinates)));
  return inFile(name, async () =>
    parseGraph(await readBytes(name, "network"), { ...options, name, coordinates: positions }),
  );
}

/**
 * Reads a result that was saved as JSON. `kind` refuses any other kind.
 *
 * @example
 * const { status, objective } = await readResult("result.json", { kind: "any" });
 */
export function readResult<Kind extends ProblemName | "any">(
  file: string | URL,
  options: { kind: Kind },
): Promise<SavedResultOf<Kind>>;
/**
 * Reads a result that was saved as JSON.
 *
 * @deprecated Without `kind`, nothing checks that the result has this type. Give its `kind`, or `"any"`.
 * @example
 * const { status, objective } = await readResult("result.json");
 */
export function readResult<Kind extends ProblemName = Problem["kind"]>(file: string | URL): Promise<SavedResult<Kind>>;
export async function readResult(file: string | URL, options?: { kind: string }): Promise<SavedResultOf<"any">> {
  const path = pathOf(file);
  return inFile(path, async () => asResult(await readJsonFile(path), options?.kind));
}

/**
 * Writes a result as `.json`, `.csv` or `.geojson`, whole or not at all. It may be too large for `JSON.stringify`.
 *
 * @example
 * await writeResult("heads.csv", result);
 */
export async function writeResult(file: string | URL, result: EveryResult): Promise<void> {
  const path = pathOf(file);
  const write = writerFor(path);
  if (!write) throw invalid("file", "must end in .json, .csv or .geojson.");
  kindOfResult(result);
  await inFile(path, () => writeWhole(path, write(result)));
}
