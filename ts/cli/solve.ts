import { basename } from "node:path";
import { type Result, exportLp, solve } from "../api/functions.js";
import { inFile } from "../formats/documents/problems.js";
import { jsonLine, writerFor } from "../formats/documents/result-files.js";
import type { Problem } from "../problem/types.js";
import { details, headline } from "../results/summary.js";
import { checkOutputs, print, save, table } from "./output.js";
import { openProblem } from "./problem-file.js";
import { exitFor, numberFlag, readArguments, usageError, warn, withoutUndefined } from "./terminal.js";

const SHOWN_ROWS = 25;

function summary(result: Result): string {
  const [header, ...rows] = details(result);
  const more =
    rows.length > SHOWN_ROWS ? `… and ${String(rows.length - SHOWN_ROWS)} more. --json lists them all.\n` : "";
  return table(headline(result)) + (rows.length > 0 ? `\n${table([header, ...rows.slice(0, SHOWN_ROWS)])}${more}` : "");
}

async function saveFiles(
  result: Result,
  { out, report }: { out?: string; report?: string },
  title: string,
): Promise<void> {
  if (out !== undefined) await save(out, writerFor(out)?.(result) ?? []);
  if (report !== undefined) await save(report, [(await import("../plot/index.js")).report(result, { title })]);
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
  if (flags.out !== undefined && !writerFor(flags.out)) throw usageError("--out must end in .json, .csv or .geojson.");
  const overrides = withoutUndefined({
    method: flags.method,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
  });
  const { problem: read, warnings: aboutFiles, files } = await openProblem(path);
  await checkOutputs({ out: flags.out, report: flags.report, lp: flags.lp }, files);
  const solver: Record<string, unknown> = { ...read.solver, ...overrides };
  // The file's settings for its own method do not stand in the way of another.
  if (flags.method !== undefined && flags.method !== "gmres") delete solver.restart;
  if (flags.method === "auto" || flags.method === "cg") delete solver.preconditioner;
  const problem = { ...read, solver } as Problem;
  if (flags.lp !== undefined)
    await save(flags.lp, [await inFile(path, () => exportLp(problem as Problem & { kind: "supply" }))]);

  const result = await inFile(path, () => solve(problem));
  result.warnings.forEach(warn);
  result.warnings.unshift(...aboutFiles);
  // One output that fails does not cost the others.
  const outputs = await Promise.allSettled([
    print(flags.json ? jsonLine(result) : summary(result)),
    saveFiles(result, flags, basename(path)),
  ]);
  for (const output of outputs) if (output.status === "rejected") throw output.reason;
  return exitFor(result.status);
}
