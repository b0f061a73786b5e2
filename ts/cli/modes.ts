import { extname } from "node:path";
import { modes } from "../api/functions.js";
import type { Modes } from "../diffusion/modes.js";
import { byteOrderMark, jsonLine } from "../formats/documents/result-files.js";
import { csvOf } from "../formats/documents/writers.js";
import { inFile } from "../formats/text/report.js";
import type { DiffusionProblem } from "../problem/types.js";
import { figure } from "../common/words.js";
import { checkOutputs, deliver, print, save, table } from "./output.js";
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

function describe({ eigenvalues }: Modes): string {
  const rows = eigenvalues.map((value, k) => [String(k), figure(value, 10), value > 0 ? figure(1 / value) : "∞"]);
  return table([["mode", "eigenvalue", "time constant"], ...rows]);
}

export async function run(args: string[]): Promise<number> {
  const options = { count: { type: "string" }, json: { type: "boolean" }, out: { type: "string" } } as const;
  const {
    flags: { count, json, out },
    path,
  } = readArguments(args, options, "problem file");
  const write = new Map([
    [".json", jsonLine],
    [".csv", spreadsheet],
  ]).get(extname(out ?? "modes.json").toLowerCase());
  if (!write) throw usageError("--out must end in .json or .csv.");
  const wanted = numberFlag("count", count) ?? DEFAULT_COUNT;
  const { problem, warnings: aboutFiles, files } = await openProblem(path);
  await checkOutputs({ out }, files);
  const found = await inFile(path, () => modes(problem as DiffusionProblem, wanted));
  found.warnings.forEach(warn);
  found.warnings.unshift(...aboutFiles);
  await deliver(
    print(json ? jsonLine(found) : describe(found)),
    ...(out === undefined ? [] : [save(out, write(found))]),
  );
  return EXIT.solved;
}
