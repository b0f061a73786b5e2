// Reading from disk, with the file system's failures as typed errors.
import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { NetpdeError, messageOf } from "../common/errors.js";
import { detect } from "../formats/detect.js";
import { SHORTEST_TOO_LARGE, edgeCounter } from "../formats/network/size.js";
import { checkFileSize } from "../formats/text/decode.js";
import { refuseBinary } from "../formats/text/not-text.js";

const REASONS: Partial<Record<string, string>> = {
  ENOENT: "There is no such file or folder. Check the path; one within a problem file is relative to that file.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "Permission is denied.",
  ENOSPC: "The disk is full. Free some space, or write elsewhere.",
  EFBIG: "The file is larger than the system allows. Raise ulimit -f, or write elsewhere.",
};

export function fileError(cause: unknown): NetpdeError {
  if (cause instanceof NetpdeError) return cause;
  return new NetpdeError("invalid-file", REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause), {
    cause,
  });
}

export function chunksOf(path: string, range?: { start: number; end: number }): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark: 1 << 20, ...range });
}

/** Counts the edges as the file streams by, so that one past the limit never comes into memory. */
async function checkEdges(path: string): Promise<void> {
  let count: ((piece: string) => void) | undefined;
  for await (const chunk of chunksOf(path)) {
    if (!count) refuseBinary(chunk);
    const piece = chunk.toString("latin1");
    try {
      count ??= edgeCounter(detect(piece.replace(/^\xef\xbb\xbf/, ""), { name: path }));
    } catch {
      // The reader says what is wrong, and may have options that mend it.
      return;
    }
    count(piece);
  }
}

export async function readBytes(path: string, kind?: "network"): Promise<Uint8Array> {
  try {
    const { size } = await stat(path);
    checkFileSize(size);
    if (kind === "network" && size >= SHORTEST_TOO_LARGE) await checkEdges(path);
    return await readFile(path);
  } catch (cause) {
    throw fileError(cause);
  }
}

/** A path within a problem in `folder`. Problems that were written on Windows may use backslashes. */
export function pathIn(folder: string, path: string): string {
  return resolve(folder, path.replaceAll("\\", "/"));
}

/** Opens the files that a problem in `folder` names, and adds their paths to `opened`. */
export function openerIn(folder: string, opened?: string[]): (path: string) => Promise<Uint8Array> {
  return (path) => {
    opened?.push(pathIn(folder, path));
    return readBytes(pathIn(folder, path), "network");
  };
}
