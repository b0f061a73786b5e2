import { basename, extname } from "node:path";
import { type Result, exportLp, solve } from "../api/functions.js";
import { inFile } from "../formats/documents/problems.js";
import { toCsv, toGeoJson } from "../formats/documents/writers.js";
import { readProblem } from "../node.js";
import type { Problem } from "../problem/types.js";
import { details, headline } from "../results/summary.js";
import {
  exitFor,
  numberFlag,
  printTable,
  readArguments,
  save,
  usageError,
  warn,
  withoutUndefined,
} from "./terminal.js";

const SHOWN_ROWS = 25;

const WRITERS = new Map<string, (result: Result) => string>([
  [".json", (result) => `${JSON.stringify(result)}\n`],
  // The byte-order mark tells spreadsheets that this is UTF-8.
  [".csv", (result) => toCsv(result).replace(/^(?=[^]*[^\0-\x7f])/, "\ufeff")],
  [".geojson", (result) => `${JSON.stringify(toGeoJson(result as Result<"elliptic">))}\n`],
]);

function printSummary(result: Result): void {
  printTable(headline(result));
  const [header, ...rows] = details(result);
  if (rows.length === 0) return;
  process.stdout.write("\n");
  printTable([header, ...rows.slice(0, SHOWN_ROWS)]);
  if (rows.length > SHOWN_ROWS)
    process.stdout.write(`… and ${String(rows.length - SHOWN_ROWS)} more. --json lists them all.\n`);
}

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const options = {
    method: text,
    json: { type: "boolean" },
    out: text,
    report: text,
    lp: text,
    tolerance: text,
    "max-iterations": text,
    "time-limit": text,
  } as const;
  const { flags, path } = readArguments(args, options, "problem file");
  const write = flags.out === undefined ? undefined : WRITERS.get(extname(flags.out).toLowerCase());
  if (flags.out !== undefined && !write) throw usageError("--out must end in .json, .csv or .geojson.");
  const overrides = withoutUndefined({
    method: flags.method,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
  });
  const aboutFiles: string[] = [];
  const read = await readProblem(path, {
    onWarning: (warning) => {
      aboutFiles.push(warning);
      warn(warning);
    },
  });
  const solver: Record<string, unknown> = { ...read.solver, ...overrides };
  // The file's settings for its own method do not stand in the way of another.
  if (flags.method !== undefined && flags.method !== "gmres") delete solver.restart;
  if (flags.method === "auto" || flags.method === "cg") delete solver.preconditioner;
  const problem = { ...read, solver } as Problem;
  if (flags.lp !== undefined)
    await save(flags.lp, await inFile(path, () => exportLp(problem as Problem & { kind: "supply" })));

  const result = await inFile(path, () => solve(problem));
  result.warnings.forEach(warn);
  result.warnings.unshift(...aboutFiles);
  if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
  else printSummary(result);
  if (flags.out !== undefined && write) await save(flags.out, write(result));
  if (flags.report !== undefined)
    await save(flags.report, (await import("../plot/index.js")).report(result, { title: basename(path) }));
  return exitFor(result.status);
}
