import { dirname } from "node:path";
import { openerIn, readBytes } from "../formats/documents/disk.js";
import { type ParsedProblem, parseProblem } from "../formats/documents/problems.js";
import { inFile } from "../formats/text/report.js";
import type { ProblemName } from "../api/functions.js";
import { core } from "../runtime/modules.js";
import { warn } from "./terminal.js";

/** Reads a problem and says its warnings. `files` are the problem's own and those that it names. */
export async function openProblem(path: string): Promise<ParsedProblem<ProblemName> & { files: string[] }> {
  // Another core compiles it meanwhile. A failure shows when it is needed.
  core.compile().catch(() => undefined);
  const files = [path];
  const parsed = await inFile(path, async () =>
    parseProblem<ProblemName>(await readBytes(path), { open: openerIn(dirname(path), files) }),
  );
  parsed.warnings.forEach(warn);
  return { ...parsed, files };
}
