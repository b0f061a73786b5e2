// Reading from disk, with the file system's failures as typed errors.
import { readFile, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { NetpdeError, messageOf } from "../../common/errors.js";
import { checkFileSize } from "../text/decode.js";

const REASONS: Partial<Record<string, string>> = {
  ENOENT: "There is no such file or folder. Check the path; one within a problem file is relative to that file.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "Permission is denied.",
};

export function fileError(cause: unknown): NetpdeError {
  if (cause instanceof NetpdeError) return cause;
  return new NetpdeError("invalid-file", REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause), {
    cause,
  });
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    checkFileSize((await stat(path)).size);
    return await readFile(path);
  } catch (cause) {
    throw fileError(cause);
  }
}

/** Opens the files that a problem in `folder` names. Problems that were written on Windows may use backslashes. */
export function openerIn(folder: string): (path: string) => Promise<Uint8Array> {
  return (path) => readBytes(resolve(folder, path.replaceAll("\\", "/")));
}
