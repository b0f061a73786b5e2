import { statSync } from "node:fs";
import { dirname } from "node:path";
import { Presets, SingleBar } from "cli-progress";
import { nameOfProblem } from "../api/kinds.js";
import type { EveryProblem } from "../api/types.js";
import type { Delivery, SavedText, Task } from "../batch/messages.js";
import { borrowWorkers } from "../batch/resting.js";
import { stream } from "../batch/stream.js";
import type { BatchItem } from "../batch/types.js";
import { NetpdeError, asNetpdeError } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { openerIn } from "../documents/disk.js";
import { FILES } from "../documents/kinds.js";
import { resolveFiles } from "../documents/problems.js";
import { parseStrictJson } from "../formats/text/json.js";
import { Reading } from "../kinds/files.js";
import type { Json } from "../kinds/kind.js";
import type { Status } from "../problem/types.js";
import { type BatchLog, type Marks, openLog, statusIn } from "./batch-log.js";
import { Marker } from "./batch-marks.js";
import { Resumption } from "./batch-resume.js";
import { type Line, readLines } from "./json-lines.js";
import { checkOutputs } from "./output.js";
import { openProblem } from "./problem-file.js";
import { selectFlag } from "./select.js";
import {
  EXIT,
  exitFor,
  interruption,
  loadQueue,
  numberFlag,
  readArguments,
  say,
  usageError,
  warn,
} from "./terminal.js";

type Flags = Partial<Record<"problem" | "out" | "workers" | "redis" | "queue", string>> & Pick<Delivery, "select">;

const exitOf = (status: Status | undefined): number => (status ? exitFor(status) : EXIT.badInput);

/** Turns a line into its task. Each warning is said once, however many lines name the same file. */
function taskMaker(path: string, base: EveryProblem | undefined, delivery: Delivery): (line: Line) => Promise<Task> {
  const [open, said] = [openerIn(dirname(path)), new Set<string>()];
  const warnOnce = (warning: string): void => {
    if (said.size < said.add(warning).size) warn(warning);
  };
  return async ({ text, number }) => {
    if (text.includes("\ufffd"))
      throw new NetpdeError("invalid-file", "This line is not valid UTF-8. Save the file as UTF-8.");
    const json = parseStrictJson(text, number);
    if (base && (base.kind === "supply" || !isObject(json) || !text.includes('"file"')))
      return { item: json, base, delivery };
    if (base && isObject(json)) {
      // Tables are read at the steps of the varied problem.
      const [reading, { horizon, steps }] = [new Reading(open), base as unknown as Json];
      const resolved = await FILES[nameOfProblem(base)].resolve({ horizon, steps, ...json }, reading);
      reading.warnings.forEach(warnOnce);
      return { item: Object.fromEntries(Object.keys(json).map((key) => [key, resolved[key]])), base, delivery };
    }
    const { problem, warnings } = await resolveFiles(json, open);
    warnings.forEach(warnOnce);
    return { item: problem, delivery };
  };
}

/** The warnings of a saved result, without parsing all of it. */
function warningsIn(saved: string): string[] {
  return JSON.parse(/"warnings":(\[(?:"(?:[^"\\]|\\.)*",?)*\])/.exec(saved)?.[1] ?? "[]") as string[];
}

/** One piece where that is short, so that a line goes out in one write. */
function lineOf(marks: Marks | undefined, { result, error }: BatchItem<SavedText>): string[] {
  const head = JSON.stringify({ ...marks, error }).slice(0, -1);
  const pieces = result ? [`${head},"result":`, ...result, "}\n"] : [head, "}\n"];
  return pieces.length <= 3 ? [pieces.join("")] : pieces;
}

async function solveLines(path: string, flags: Flags, base: EveryProblem | undefined, log: BatchLog): Promise<number> {
  const { select } = flags;
  const marker = new Marker(base, dirname(path), select);
  const earlier = new Resumption(log.entries, path, marker);
  // A file can be read twice: first to count it, and to see that it still matches the results, before any is added.
  const rereadable = path !== "-" && statSync(path, { throwIfNoEntry: false })?.isFile() !== false;
  let left = 0;
  if (rereadable) {
    const named = new Set<string>();
    for await (const line of earlier.unfinished(readLines(path), true)) {
      for (const file of marker.filesOf(line)) named.add(file);
      left++;
    }
    await checkOutputs(
      { out: flags.out },
      [...named].filter((file) => statSync(file, { throwIfNoEntry: false })),
    );
  }
  const done = [...earlier.done.values()];
  await log.keep(done);
  if (done.length > 0) say(`resuming after ${String(done.length)} results`);
  const showsBar = process.stderr.isTTY && (flags.out !== undefined || !process.stdout.isTTY);
  const format = rereadable ? "{bar} {value}/{total}, {eta_formatted} left" : "{value} done";
  const bar = showsBar ? new SingleBar({ format }, Presets.shades_classic) : undefined;

  const running = new Map<number, Marks>();
  async function* lines(): AsyncGenerator<Line> {
    let index = 0;
    for await (const line of earlier.unfinished(readLines(path), false)) {
      running.set(index++, await marker.marksOf(line));
      yield line;
    }
  }
  const [signal, taskOf, { redis, queue }] = [interruption(), taskMaker(path, base, { asText: true, select }), flags];
  const executor =
    redis === undefined
      ? borrowWorkers(numberFlag("workers", flags.workers))
      : await (await loadQueue(() => import("../queue/producer.js"))).openQueue({ redis, queue }, (text) => [text]);
  const results = stream<Line, SavedText>(() => Promise.resolve({ items: lines(), taskOf, executor, signal }));
  let [exit, failed] = [done.reduce((most, { status }) => Math.max(most, exitOf(status)), 0), 0];
  bar?.start(done.length + left, done.length);
  try {
    for await (const item of results) {
      const [marks, head] = [running.get(item.index), item.result?.slice(0, 12).join("")];
      running.delete(item.index);
      for (const warning of warningsIn(head ?? "")) warn(`line ${String(marks?.line)}: ${warning}`);
      if (!(await log.write(lineOf(marks, item)))) return Math.max(exit, EXIT.unsolved);
      exit = Math.max(exit, exitOf(head === undefined ? undefined : statusIn(head)));
      failed += item.error ? 1 : 0;
      bar?.increment();
    }
  } catch (error) {
    if (!signal.aborted) throw asNetpdeError(error);
    throw new NetpdeError(
      "aborted",
      flags.out === undefined ? "Interrupted." : "Interrupted. Run the same command to resume.",
    );
  } finally {
    bar?.stop();
  }
  if (failed > 0) say(`${String(failed)} of the items failed. Their lines in the output have an "error".`);
  return exit;
}

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const { flags, path } = readArguments(
    args,
    { problem: text, out: text, select: text, workers: text, redis: text, queue: text },
    "JSON Lines file",
  );
  if (flags.redis === undefined ? flags.queue !== undefined : flags.workers !== undefined)
    throw usageError("--queue goes with --redis, and --workers without it.");
  const select = selectFlag(flags.select);
  const base = flags.problem === undefined ? undefined : await openProblem(flags.problem);
  await checkOutputs({ out: flags.out }, [path === "-" ? "/dev/stdin" : path, ...(base?.files ?? [])]);
  const log = await openLog(flags.out);
  try {
    return await solveLines(path, { ...flags, select }, base?.problem, log);
  } finally {
    log.close();
    if (path === "-") process.stdin.destroy();
  }
}
