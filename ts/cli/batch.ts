import { statSync } from "node:fs";
import { dirname } from "node:path";
import { Presets, SingleBar } from "cli-progress";
import { runLocally } from "../batch/local.js";
import type { Task } from "../batch/types.js";
import { NetpdeError, asNetpdeError } from "../common/errors.js";
import { openerIn } from "../formats/documents/disk.js";
import { parseStrictJson } from "../formats/text/json.js";
import { resolveFiles } from "../formats/documents/problems.js";
import { readProblem } from "../node.js";
import type { Problem, Status } from "../problem/types.js";
import { type BatchLog, exitOf, openLog } from "./batch-log.js";
import { type Line, fingerprint, readLines } from "./json-lines.js";
import { interruption, loadQueue, numberFlag, readArguments, say, usageError, warn } from "./terminal.js";

/** Turns a line into its task. Each warning is said once, however many lines name the same file. */
function taskMaker(path: string, base: Problem | undefined): (line: Line) => Promise<Task> {
  const [open, said] = [openerIn(dirname(path)), new Set<string>()];
  return async ({ text, number }) => {
    if (text.includes("\ufffd"))
      throw new NetpdeError("invalid-file", "This line is not valid UTF-8. Save the file as UTF-8.");
    const json = parseStrictJson(text, number);
    if (base) return { variation: json, base, saved: true };
    const { problem, warnings } = await resolveFiles(json, { open });
    for (const warning of warnings) if (said.size < said.add(warning).size) warn(warning);
    return { problem, saved: true };
  };
}

async function* unfinished(path: string, log: BatchLog, markOf: (line: Line) => string): AsyncGenerator<Line> {
  for await (const line of readLines(path)) {
    const earlier = log.done.get(line.number);
    if (earlier === undefined) yield line;
    else if (earlier !== markOf(line))
      throw usageError(
        `${path}: line ${String(line.number)}, or the problem, has changed since its result was written. Give --out a new file.`,
      );
  }
}

/** The warnings of a saved result, without parsing all of it. */
function warningsIn(saved: string): string[] {
  return JSON.parse(/"warnings":(\[(?:"(?:[^"\\]|\\.)*",?)*\])/.exec(saved)?.[1] ?? "[]") as string[];
}

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const { flags, path } = readArguments(
    args,
    { problem: text, out: text, workers: text, redis: text, queue: text },
    "JSON Lines file",
  );
  if (flags.redis === undefined ? flags.queue !== undefined : flags.workers !== undefined)
    throw usageError("--queue goes with --redis, and --workers without it.");
  const base = flags.problem === undefined ? undefined : await readProblem(flags.problem, { onWarning: warn });
  const baseMark = fingerprint(JSON.stringify(base ?? null));
  const markOf = (line: Line): string => fingerprint(baseMark, line.text);
  const log = await openLog(flags.out);

  // A file can be read twice: first to count it, and to see that it still matches the results, before any is added.
  let left = 0;
  const rereadable = path !== "-" && statSync(path, { throwIfNoEntry: false })?.isFile() !== false;
  if (rereadable) for await (const _ of unfinished(path, log, markOf)) left++;
  if (log.done.size > 0) say(`resuming after ${String(log.done.size)} results`);
  const showsBar = process.stderr.isTTY && (flags.out !== undefined || !process.stdout.isTTY);
  const bar = showsBar
    ? new SingleBar(
        { format: rereadable ? "{bar} {value}/{total}, {eta_formatted} left" : "{value} done" },
        Presets.shades_classic,
      )
    : undefined;

  const running = new Map<number, { line: number; input: string }>();
  async function* lines(): AsyncGenerator<Line> {
    let index = 0;
    for await (const line of unfinished(path, log, markOf)) {
      running.set(index++, { line: line.number, input: markOf(line) });
      yield line;
    }
  }
  const [signal, taskOf] = [interruption(), taskMaker(path, base)];
  const results =
    flags.redis === undefined
      ? runLocally(lines(), taskOf, { signal, workers: numberFlag("workers", flags.workers) })
      : (await loadQueue(() => import("../queue/producer.js"))).runOnQueue(lines(), taskOf, {
          signal,
          redis: flags.redis,
          queue: flags.queue,
        });
  let [exit, failed] = [log.exit, 0];
  bar?.start(log.done.size + left, log.done.size);
  try {
    for await (const { index, result, error } of results) {
      const [head, saved] = [JSON.stringify(running.get(index)).slice(0, -1), result as string];
      for (const warning of error ? [] : warningsIn(saved))
        warn(`line ${String(running.get(index)?.line)}: ${warning}`);
      running.delete(index);
      log.write(`${head},${error ? `"error":${JSON.stringify(error)}` : `"result":${saved}`}}\n`);
      exit = Math.max(
        exit,
        exitOf({ result: error ? undefined : { status: /"status":"(\w+)"/.exec(saved)?.[1] as Status } }),
      );
      failed += error ? 1 : 0;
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
    log.close();
    if (path === "-") process.stdin.destroy();
  }
  if (failed > 0) say(`${String(failed)} of the items failed. Their lines in the output have an "error".`);
  return exit;
}
