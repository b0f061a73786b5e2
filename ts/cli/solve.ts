import { exportLp, solve } from "../api/functions.js";
import { selectFrom } from "../api/selection.js";
import { summarise } from "../api/summary.js";
import type { EveryProblem, EveryResult } from "../api/types.js";
import { inFile } from "../common/file-errors.js";
import { withoutUndefined } from "../common/objects.js";
import { jsonLine, writerFor } from "../documents/result-files.js";
import { toEpanet } from "../kinds/transport/epanet-plan.js";
import { checkOutputs, checkSnapshotFlag, deliver, print, save, saveReport, saveSnapshot, summary } from "./output.js";
import { openProblem } from "./problem-file.js";
import { selectFlag } from "./select.js";
import { exitFor, numberFlag, readArguments, usageError, warn } from "./terminal.js";

const isEpanet = (file: string | undefined): boolean => /\.inp$/i.test(file ?? "");

async function saveFiles(
  problem: EveryProblem,
  result: EveryResult,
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
    select: text,
    out: text,
    report: text,
    lp: text,
    snapshot: text,
    tolerance: text,
    "max-iterations": text,
    "time-limit": text,
  } as const;
  const { flags, path } = readArguments(args, options, "problem file");
  if (flags.out !== undefined && !writerFor(flags.out) && !isEpanet(flags.out))
    throw usageError("--out must end in .json, .csv or .geojson, or in .inp for doses.");
  const select = selectFlag(flags.select);
  if (select && !flags.json) throw usageError("--select goes with --json.");
  const overrides = withoutUndefined({
    method: flags.method,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
  });
  const { problem: read, warnings: aboutFiles, files } = await openProblem(path);
  if (isEpanet(flags.out) && !(read.kind === "transport" && "inp" in read.graph))
    throw usageError("--out can end in .inp only for a transport problem on an EPANET model.");
  checkSnapshotFlag(flags.snapshot, read);
  await checkOutputs({ out: flags.out, report: flags.report, lp: flags.lp, snapshot: flags.snapshot }, files);
  const solver: Record<string, unknown> = { ...read.solver, ...overrides };
  // The file's settings for its own method do not stand in the way of another.
  if (flags.method !== undefined && flags.method !== "gmres") delete solver.restart;
  if (flags.method === "auto" || flags.method === "cg") delete solver.preconditioner;
  const problem = { ...read, solver } as EveryProblem;
  if (flags.lp !== undefined)
    await save(flags.lp, [await inFile(path, () => exportLp(problem as EveryProblem & { kind: "supply" }))]);

  const result = await inFile(path, () => solve(problem));
  const { figures, tables } = summarise(result);
  result.warnings.forEach(warn);
  result.warnings.unshift(...aboutFiles);
  await deliver(
    print(flags.json ? jsonLine(select ? selectFrom(result, select, true) : result) : summary(figures, tables)),
    saveFiles(problem, result, flags, path),
    saveSnapshot(flags.snapshot, result),
  );
  return exitFor(result.status);
}
