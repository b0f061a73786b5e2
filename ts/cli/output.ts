// Standard output and output files. Nothing is cut short in silence, and no input is overwritten.
import { accessSync, constants, fstatSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { inFile } from "../common/file-errors.js";
import type { EveryProblem } from "../api/types.js";
import { jsonLine } from "../documents/result-files.js";
import { writeWhole } from "../documents/whole-file.js";
import type { report } from "../plot/report.js";
import { onFile, printable, usageError } from "./terminal.js";

/** False once the reader has left, as `head` does. */
export function print(pieces: string | Iterable<string>): Promise<boolean> {
  return onFile("standard output", async () => {
    // Node's own stream takes a short write to a file for a whole one.
    const isFile = !process.stdout.isTTY && (fstatSync(1).isFile() || fstatSync(1).isCharacterDevice());
    for (const piece of typeof pieces === "string" ? [pieces] : pieces) {
      if (isFile) {
        writeFileSync(1, piece);
        continue;
      }
      const failure = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
        process.stdout.write(piece, done),
      );
      if (failure && ["EPIPE", "ECONNRESET", "ERR_STREAM_DESTROYED"].includes(failure.code ?? "")) return false;
      if (failure) throw failure;
    }
    return true;
  });
}

export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  const lineOf = (row: string[]): string => row.map((cell, i) => cell.padEnd(widths[i])).join("  ");
  return cells.map((row) => `${lineOf(row).trimEnd()}\n`).join("");
}

const SHOWN_ROWS = 25;

/** Pairs of a name and a value, and the first rows of each table that has any below its header. */
export function summary(pairs: string[][], tables: string[][][]): string {
  const shorten = ([header, ...rows]: string[][]): string => {
    const more =
      rows.length > SHOWN_ROWS ? `… and ${String(rows.length - SHOWN_ROWS)} more. --json lists them all.\n` : "";
    return rows.length > 0 ? `\n${table([header, ...rows.slice(0, SHOWN_ROWS)])}${more}` : "";
  };
  return table(pairs) + tables.map(shorten).join("");
}

/** One output that fails does not cost the others. */
export async function deliver(...outputs: Promise<unknown>[]): Promise<void> {
  for (const output of await Promise.allSettled(outputs)) if (output.status === "rejected") throw output.reason;
}

/** The same for every path and link that leads to one file. Devices have none. */
function identity(path: string): string | undefined {
  const found = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!found) return join(realpathSync(dirname(path)), basename(path));
  return found.isFile() ? `${String(found.dev)}:${String(found.ino)}` : undefined;
}

/** Refuses, before any work, an output that is an input or another output, or that cannot be written. */
export async function checkOutputs(
  outputs: Record<string, string | undefined>,
  inputs: readonly string[],
): Promise<void> {
  const taken = new Map<string | undefined, string>();
  for (const input of inputs) taken.set(await onFile(input, () => identity(input)), `the input ${input}`);
  for (const [flag, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    const own = await onFile(path, () => {
      const found = statSync(path, { throwIfNoEntry: false });
      if (found?.isDirectory()) throw usageError(`--${flag} must name a file, but this is a folder.`);
      accessSync(found ? path : dirname(path), constants.W_OK);
      return identity(path);
    });
    const other = own && taken.get(own);
    if (other) throw usageError(`--${flag} would overwrite ${other}. Give it another file.`);
    taken.set(own, `the file of --${flag}`);
  }
}

export function save(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  return inFile(path, () => writeWhole(path, pieces));
}

export function checkSnapshotFlag(path: string | undefined, { kind }: EveryProblem): void {
  if (path !== undefined && kind === "supply") throw usageError("--snapshot is for diffusion and transport.");
}

/** The state at the last step. */
export async function saveSnapshot(path: string | undefined, of: object): Promise<void> {
  if (path !== undefined) await save(path, jsonLine((of as { snapshot(): object }).snapshot()));
}

/** The page takes its title from the problem file. */
export async function saveReport(
  path: string | undefined,
  result: Parameters<typeof report>[0],
  problemFile: string,
): Promise<void> {
  if (path === undefined) return;
  await save(path, [(await import("../plot/report.js")).report(result, { title: basename(problemFile) })]);
}
