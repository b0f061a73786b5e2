// The output file of a batch is also its record of what is done, so the two cannot disagree.
import { appendFileSync, closeSync, existsSync, openSync, realpathSync, statSync, truncateSync } from "node:fs";
import { NetpdeError } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { chunksOf } from "../documents/disk.js";
import { writeWhole } from "../documents/whole-file.js";
import type { Status } from "../problem/types.js";
import { lock } from "./lock.js";
import { print } from "./output.js";
import { onFile } from "./terminal.js";

/** What a line of output starts with. A `result` or an `error` follows. */
export interface Marks {
  /** The input's line, from 1. */
  line: number;
  /** The fingerprint of that line. */
  input: string;
  /** The fingerprint of the files that it names. The first release wrote none. */
  files?: string;
}

export interface Entry extends Marks {
  /** Absent where the item failed. */
  status?: Status;
  errorCode?: string;
  /** Its bytes, with the line break. */
  start: number;
  end: number;
}

export interface BatchLog {
  /** What earlier runs wrote. */
  entries: Entry[];
  /** Removes all other entries and a torn last line. It comes before any write. */
  keep(entries: readonly Entry[]): Promise<void>;
  /** False once nobody reads the output. */
  write(pieces: string[]): Promise<boolean>;
  close(): void;
}

const START = '{"line":';
/** Of a longer line, only the start is parsed, since its result may be past the length of a string. */
const PARSED_BYTES = 1 << 20;

export const statusIn = (saved: string): Status => /"status":"(\w+)"/.exec(saved)?.[1] as Status;

function parseEntry(head: string, start: number, end: number): Entry | undefined {
  const isCut = end - start > PARSED_BYTES;
  try {
    const json: unknown = JSON.parse(isCut ? head.replace(/("status":"\w+")[^]*/, "$1}}") : head);
    if (!head.startsWith(START) || !isObject(json)) return undefined;
    const { line, input, files, result, error } = json as Partial<Marks> & {
      result?: { status: Status };
      error?: { code: string };
    };
    if (line === undefined || input === undefined || !(result ?? error)) return undefined;
    return { line, input, files, status: result?.status, errorCode: error?.code, start, end };
  } catch {
    return undefined;
  }
}

async function readEntries(path: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  let [head, start, offset, number] = [[] as Buffer[], 0, 0, 1];
  const foreign = (): NetpdeError =>
    new NetpdeError(
      "invalid-file",
      `line ${String(number)}: this is not the output of a batch. Give --out a new file.`,
      { line: number },
    );
  for await (const chunk of chunksOf(path)) {
    for (let from = 0; from < chunk.length;) {
      const to = chunk.indexOf(10, from) + 1 || chunk.length;
      if (offset - start < PARSED_BYTES) head.push(chunk.subarray(from, to));
      offset += to - from;
      from = to;
      if (chunk[to - 1] !== 10) continue;
      const text = Buffer.concat(head).toString().trim();
      const entry = parseEntry(text, start, offset);
      if (entry) entries.push(entry);
      else if (text !== "") throw foreign();
      [head, start, number] = [[], offset, number + 1];
    }
  }
  if (!START.startsWith(Buffer.concat(head).toString().trim().slice(0, START.length))) throw foreign();
  return entries;
}

async function* bytesOf(path: string, entries: readonly Entry[]): AsyncGenerator<Buffer> {
  for (let i = 0; i < entries.length; i++) {
    const { start } = entries[i];
    while (entries.at(i + 1)?.start === entries[i].end) i++;
    yield* chunksOf(path, { start, end: entries[i].end - 1 });
  }
}

async function openFile(path: string): Promise<BatchLog> {
  const exists = existsSync(path);
  // A device or a pipe holds no earlier run.
  const isPlain = !exists || statSync(path).isFile();
  const release = isPlain ? await lock(exists ? realpathSync(path) : path) : undefined;
  let file: number | undefined;
  const close = (): void => {
    if (file !== undefined) closeSync(file);
    release?.();
  };
  try {
    const entries = isPlain && existsSync(path) ? await readEntries(path) : [];
    const keep = async (kept: readonly Entry[]): Promise<void> => {
      if (kept.length < entries.length) await writeWhole(path, bytesOf(path, kept));
      else if (isPlain && existsSync(path)) truncateSync(path, kept.at(-1)?.end ?? 0);
      file = openSync(path, "a");
    };
    const write = (pieces: string[]): boolean => {
      for (const piece of pieces) appendFileSync(file ?? path, piece);
      return true;
    };
    return {
      entries,
      keep: (kept) => onFile(path, () => keep(kept)),
      write: (pieces) => onFile(path, () => write(pieces)),
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

export async function openLog(path: string | undefined): Promise<BatchLog> {
  if (path !== undefined) return onFile(path, () => openFile(path));
  return { entries: [], keep: () => Promise.resolve(), write: print, close: () => undefined };
}
