import { exportLp, solve } from "../api/functions.js";
import { selectFrom } from "../api/selection.js";
import { summarise } from "../api/summary.js";
import type { EveryProblem } from "../api/types.js";
import { inFile } from "../common/file-errors.js";
import { withoutUndefined } from "../common/objects.js";
import { jsonLine } from "../documents/result-files.js";
import { checkOutFlag, prepareOut } from "./out-flag.js";
import { checkOutputs, checkSnapshotFlag, deliver, print, save, saveReport, saveSnapshot, summary } from "./output.js";
import { openProblem } from "./problem-file.js";
import { selectFlag } from "./select.js";
import { exitFor, numberFlag, readArguments, usageError, warn } from "./terminal.js";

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
  checkOutFlag(flags.out);
  const select = selectFlag(flags.select);
  if (select && !flags.json) throw usageError("--select goes with --json.");
  const overrides = withoutUndefined({
    method: flags.method,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
  });
  const { problem: read, warnings: aboutFiles, files } = await openProblem(path);
  checkOutFlag(flags.out, read);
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
  const saveOut = await prepareOut(flags.out, problem, result);
  result.warnings.forEach(warn);
  result.warnings.unshift(...aboutFiles);
  await deliver(
    print(flags.json ? jsonLine(select ? selectFrom(result, select, true) : result) : summary(figures, tables)),
    saveOut(),
    saveReport(flags.report, result, path),
    saveSnapshot(flags.snapshot, result),
  );
  return exitFor(result.status);
}
