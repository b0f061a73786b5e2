import { type ProblemName, type Result, exportLp, solveAny } from "../api/functions.js";
import { inFile } from "../formats/text/report.js";
import { toEpanet } from "../formats/documents/epanet-plan.js";
import { jsonLine, writerFor } from "../formats/documents/result-files.js";
import type { EveryProblem } from "../planning/types.js";
import { tablesOf, headline } from "../results/summary.js";
import { checkOutputs, deliver, print, save, saveReport, summary } from "./output.js";
import { openProblem } from "./problem-file.js";
import { exitFor, numberFlag, readArguments, usageError, warn, withoutUndefined } from "./terminal.js";

const isEpanet = (file: string | undefined): boolean => /\.inp$/i.test(file ?? "");

async function saveFiles(
  problem: EveryProblem,
  result: Result<ProblemName>,
  { out, report }: { out?: string; report?: string },
  path: string,
): Promise<void> {
  if (out !== undefined) {
    const isPlan = isEpanet(out) && problem.kind === "transport" && result.kind === "transport";
    await save(out, isPlan ? [await toEpanet(problem, result)] : (writerFor(out)?.(result) ?? []));
  }
  if (report !== undefined) await saveReport(report, result, path);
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
  if (flags.out !== undefined && !writerFor(flags.out) && !isEpanet(flags.out))
    throw usageError("--out must end in .json, .csv or .geojson, or in .inp for doses.");
  const overrides = withoutUndefined({
    method: flags.method,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
  });
  const { problem: read, warnings: aboutFiles, files } = await openProblem(path);
  if (isEpanet(flags.out) && !(read.kind === "transport" && "inp" in read.graph))
    throw usageError("--out can end in .inp only for a transport problem on an EPANET model.");
  await checkOutputs({ out: flags.out, report: flags.report, lp: flags.lp }, files);
  const solver: Record<string, unknown> = { ...read.solver, ...overrides };
  // The file's settings for its own method do not stand in the way of another.
  if (flags.method !== undefined && flags.method !== "gmres") delete solver.restart;
  if (flags.method === "auto" || flags.method === "cg") delete solver.preconditioner;
  const problem = { ...read, solver } as EveryProblem;
  if (flags.lp !== undefined)
    await save(flags.lp, [await inFile(path, () => exportLp(problem as EveryProblem & { kind: "supply" }))]);

  const result = await inFile(path, () => solveAny(problem));
  result.warnings.forEach(warn);
  result.warnings.unshift(...aboutFiles);
  await deliver(
    print(flags.json ? jsonLine(result) : summary(headline(result), tablesOf(result))),
    saveFiles(problem, result, flags, path),
  );
  return exitFor(result.status);
}
