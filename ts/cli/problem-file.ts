import { dirname } from "node:path";
import { openerIn, readBytes } from "../formats/documents/disk.js";
import { type ParsedProblem, parseProblem } from "../formats/documents/problems.js";
import { inFile } from "../formats/text/report.js";
import type { AnyKind } from "../problem/types.js";
import { warn } from "./terminal.js";

/** Reads a problem and says its warnings. `files` are the problem's own and those that it names. */
export async function openProblem(path: string): Promise<ParsedProblem<AnyKind> & { files: string[] }> {
  const files = [path];
  const parsed = await inFile(path, async () =>
    parseProblem<AnyKind>(await readBytes(path), { open: openerIn(dirname(path), files) }),
  );
  parsed.warnings.forEach(warn);
  return { ...parsed, files };
}
