import { dirname } from "node:path";
import { inFile } from "../common/file-errors.js";
import { openerIn, readBytes } from "../documents/disk.js";
import { type ParsedProblem, problemIn } from "../documents/problems.js";
import { core } from "../runtime/modules.js";
import { warn } from "./terminal.js";

/** Reads a problem and says its warnings. `files` are the problem's own and those that it names. */
export async function openProblem(path: string): Promise<ParsedProblem<"any"> & { files: string[] }> {
  // Another core compiles it meanwhile. A failure shows when it is needed.
  core.compile().catch(() => undefined);
  const files = [path];
  const parsed = await inFile(path, async () =>
    problemIn(await readBytes(path), { open: openerIn(dirname(path), files) }),
  );
  parsed.warnings.forEach(warn);
  return { ...parsed, files };
}
