import { extname } from "node:path";
import { KINDS, kindOfResult, nameOfProblem } from "../api/kinds.js";
import { tablesOf } from "../api/summary.js";
import type { EveryProblem, EverySimulation } from "../api/types.js";
import { Warnings, inFile } from "../common/file-errors.js";
import { figure } from "../common/words.js";
import { readBytes } from "../documents/disk.js";
import { FILES } from "../documents/kinds.js";
import { jsonLine, readJsonFile } from "../documents/result-files.js";
import { decode } from "../formats/text/decode.js";
import type { Simulated } from "../kinds/kind.js";
import { checkOutFlag, prepareOut } from "./out-flag.js";
import { checkOutputs, checkSnapshotFlag, deliver, print, save, saveReport, saveSnapshot, summary } from "./output.js";
import { openProblem } from "./problem-file.js";
import { EXIT, readArguments, warn } from "./terminal.js";

async function readGiven(file: string, problem: EveryProblem, said: string[]): Promise<unknown> {
  const [files, warnings] = [FILES[nameOfProblem(problem)], new Warnings()];
  if (!files.readPlan || !/\.(csv|tsv|txt)$/i.test(file)) return readJsonFile(file);
  const plan = files.readPlan(problem, decode(await readBytes(file), undefined, warnings), warnings);
  said.push(...warnings.list().map((warning) => `${file}: ${warning}`));
  return plan;
}

function describe(simulation: Simulated): string {
  const { figures, tables } = kindOfResult(simulation).summary.simulated(simulation);
  return summary([["objective", figure(simulation.objective, 10)], ...figures], [...tablesOf(simulation), ...tables]);
}

export async function run(args: string[]): Promise<number> {
  const options = {
    controls: { type: "string" },
    json: { type: "boolean" },
    out: { type: "string" },
    report: { type: "string" },
    snapshot: { type: "string" },
  } as const;
  const {
    flags: { controls, json, out, report, snapshot },
    path,
  } = readArguments(args, options, "problem file");
  checkOutFlag(out);
  const { problem, warnings: aboutFiles, files } = await openProblem(path);
  const aboutPlan: string[] = [];
  const given =
    controls === undefined ? undefined : await inFile(controls, () => readGiven(controls, problem, aboutPlan));
  checkOutFlag(out, problem);
  checkSnapshotFlag(snapshot, problem);
  await checkOutputs({ out, report, snapshot }, controls === undefined ? files : [...files, controls]);
  const kind = KINDS[nameOfProblem(problem)];
  const simulation = await inFile(path, () => kind.replay(problem, given));
  simulation.warnings.unshift(...aboutPlan);
  const saveOut = await prepareOut(out, problem, simulation as EverySimulation);
  simulation.warnings.forEach(warn);
  simulation.warnings.unshift(...aboutFiles);
  await deliver(
    print(json ? jsonLine(kind.summary.saved(simulation)) : describe(simulation)),
    out !== undefined && extname(out).toLowerCase() === ".json"
      ? save(out, jsonLine(kind.summary.saved(simulation)))
      : saveOut(),
    saveReport(report, simulation as EverySimulation, path),
    saveSnapshot(snapshot, simulation),
  );
  return EXIT.solved;
}
