// "netpde/node": the readers and writers of "netpde/formats", with paths.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { ProblemName, ProblemOf, Result, SavedResult } from "./api/functions.js";
import { invalid } from "./common/errors.js";
import { openerIn, readBytes } from "./formats/documents/disk.js";
import { type ParsedGraph, parseGraph } from "./formats/network/networks.js";
import type { GraphOptions } from "./formats/network/options.js";
import { type ParseProblemOptions, parseProblem } from "./formats/documents/problems.js";
import { inFile } from "./formats/text/report.js";
import { readResultFile, writerFor } from "./formats/documents/result-files.js";
import { writeWhole } from "./formats/documents/whole-file.js";
import type { Problem } from "./problem/types.js";
import { checkResult } from "./results/check.js";

/** How to read a problem file from disk. */
export interface ReadProblemOptions<Kind extends ProblemName = ProblemName> extends Pick<
  ParseProblemOptions<Kind>,
  "kind"
> {
  /** Hears whatever a reader changed, assumed or skipped. By default these are process warnings. */
  onWarning?: (warning: string) => void;
}

const pathOf = (file: string | URL): string => (file instanceof URL ? fileURLToPath(file) : file);

function warnProcess(warning: string): void {
  process.emitWarning(warning, "NetpdeWarning");
}

/**
 * Reads a problem file, and the files that it names.
 *
 * @example
 * const problem = await readProblem("wells.json", { kind: "elliptic" });
 */
export async function readProblem<Kind extends ProblemName = Problem["kind"]>(
  file: string | URL,
  { kind, onWarning = warnProcess }: ReadProblemOptions<Kind> = {},
): Promise<ProblemOf<Kind>> {
  const path = pathOf(file);
  const { problem, warnings } = await inFile(path, async () =>
    parseProblem<Kind>(await readBytes(path), { kind, open: openerIn(dirname(path)) }),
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
  { coordinates, ...options }: GraphOptions & { coordinates?: string | URL } = {},
): Promise<ParsedGraph> {
  const name = pathOf(file);
  const positions =
    coordinates === undefined ? undefined : await inFile(pathOf(coordinates), () => readBytes(pathOf(coordinates)));
  return inFile(name, async () =>
    parseGraph(await readBytes(name, "network"), { ...options, name, coordinates: positions }),
  );
}

/**
 * Reads a result that was saved as JSON.
 *
 * @example
 * const { status, objective } = await readResult("result.json");
 */
export async function readResult<Kind extends ProblemName = Problem["kind"]>(
  file: string | URL,
): Promise<SavedResult<Kind>> {
  return (await inFile(pathOf(file), () => readResultFile(pathOf(file)))) as SavedResult<Kind>;
}

/**
 * Writes a result as `.json`, `.csv` or `.geojson`, whole or not at all. It may be too large for `JSON.stringify`.
 *
 * @example
 * await writeResult("heads.csv", result);
 */
export async function writeResult(file: string | URL, result: Result<ProblemName>): Promise<void> {
  const path = pathOf(file);
  const write = writerFor(path);
  if (!write) throw invalid("file", "must end in .json, .csv or .geojson.");
  checkResult(result, "supply", "controls");
  await inFile(path, () => writeWhole(path, write(result)));
}
