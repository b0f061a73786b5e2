import { extname } from "node:path";
import { modes } from "../api/functions.js";
import { inFile } from "../common/file-errors.js";
import { csvOf } from "../documents/csv.js";
import { byteOrderMark, jsonLine } from "../documents/result-files.js";
import { type Modes, modeTable } from "../kinds/diffusion/modes.js";
import type { DiffusionProblem } from "../kinds/diffusion/types.js";
import { checkOutputs, deliver, print, save, saveReport, table } from "./output.js";
import { openProblem } from "./problem-file.js";
import { EXIT, numberFlag, readArguments, usageError, warn } from "./terminal.js";

const DEFAULT_COUNT = 6;

function* spreadsheet(found: Modes): Generator<string> {
  const { eigenvalues, vertices } = found.toJSON();
  yield* byteOrderMark(vertices.map(({ id }) => id));
  yield* csvOf([["mode", "eigenvalue", "vertex", "shape"]]);
  for (const [k, eigenvalue] of eigenvalues.entries())
    yield* csvOf(vertices.map(({ id, shapes }) => [k, eigenvalue, id, shapes[k]]));
}

export async function run(args: string[]): Promise<number> {
  const options = {
    count: { type: "string" },
    json: { type: "boolean" },
    out: { type: "string" },
    report: { type: "string" },
  } as const;
  const {
    flags: { count, json, out, report },
    path,
  } = readArguments(args, options, "problem file");
  const write = new Map([
    [".json", jsonLine],
    [".csv", spreadsheet],
  ]).get(extname(out ?? "modes.json").toLowerCase());
  if (!write) throw usageError("--out must end in .json or .csv.");
  const wanted = numberFlag("count", count) ?? DEFAULT_COUNT;
  const { problem, warnings: aboutFiles, files } = await openProblem(path);
  await checkOutputs({ out, report }, files);
  const found = await inFile(path, () => modes(problem as DiffusionProblem, wanted));
  found.warnings.forEach(warn);
  found.warnings.unshift(...aboutFiles);
  await deliver(
    print(json ? jsonLine(found) : table(modeTable(found))),
    ...(out === undefined ? [] : [save(out, write(found))]),
    saveReport(report, found, path),
  );
  return EXIT.solved;
}
