// The output file of a batch is also its record of what is done, so the two cannot disagree.
import { appendFileSync, closeSync, existsSync, fstatSync, ftruncateSync, openSync, readSync } from "node:fs";
import type { SavedResult } from "../api/functions.js";
import { NetpdeError } from "../common/errors.js";
import { readLines } from "./json-lines.js";
import { EXIT, exitFor, onFile } from "./terminal.js";

/** One line of output. It has a `result` or an `error`. */
export interface LogEntry {
  /** The input's line, from 1. */
  line: number;
  /** The fingerprint of that line. */
  input: string;
  result?: Pick<SavedResult, "status">;
  error?: { code: string };
}

export function exitOf({ result }: Pick<LogEntry, "result">): number {
  return result ? exitFor(result.status) : EXIT.badInput;
}

export interface BatchLog {
  /** The fingerprint of each input line that is done. */
  done: Map<number, string>;
  /** The exit status that those lines call for. */
  exit: number;
  write(text: string): void;
  close(): void;
}

const START = '{"line":';

function parseEntry(text: string): LogEntry | undefined {
  try {
    return text.startsWith(START) ? (JSON.parse(text) as LogEntry) : undefined;
  } catch {
    return undefined;
  }
}

/** Cuts the file back to its last line break. */
function dropTornLine(file: number): void {
  const block = Buffer.alloc(1 << 16);
  for (let end = fstatSync(file).size; end > 0; end -= block.length) {
    const start = Math.max(0, end - block.length);
    const found = block.subarray(0, readSync(file, block, 0, end - start, start)).lastIndexOf("\n");
    if (found >= 0 || start === 0) {
      ftruncateSync(file, start + found + 1);
      return;
    }
  }
}

export async function openLog(path: string | undefined): Promise<BatchLog> {
  const done = new Map<number, string>();
  if (path === undefined)
    return { done, exit: EXIT.solved, write: (text) => process.stdout.write(text), close: () => undefined };
  let exit: number = EXIT.solved;
  for await (const { number, text, ended } of existsSync(path) ? readLines(path) : []) {
    if (!ended && START.startsWith(text.slice(0, START.length))) break;
    const entry = parseEntry(text);
    if (!entry)
      throw new NetpdeError(
        "invalid-file",
        `${path}: line ${String(number)}: this is not the output of a batch. Give --out a new file.`,
        { line: number },
      );
    done.set(entry.line, entry.input);
    exit = Math.max(exit, exitOf(entry));
  }
  const file = await onFile(path, () => openSync(path, "a+"));
  dropTornLine(file);
  return {
    done,
    exit,
    write: (text) => {
      appendFileSync(file, text);
    },
    close: () => {
      closeSync(file);
    },
  };
}
