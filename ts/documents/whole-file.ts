// Writing a file whole or not at all.
import { access, constants, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileError } from "./disk.js";

export type Pieces = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** The pieces go to a new file beside `path`, which takes its place only once it is complete and on the disk. */
export async function writeWhole(path: string, pieces: Pieces): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  const target = old?.isFile() ? await realpath(path) : path;
  const draft = join(dirname(target), `.netpde-${crypto.randomUUID()}.tmp`);
  try {
    // A device or a pipe cannot be replaced.
    if (old && !old.isFile()) {
      await writeFile(path, pieces);
      return;
    }
    if (old) await access(target, constants.W_OK);
    const file = await open(draft, "wx");
    try {
      if (old) await file.chmod(old.mode);
      await writeFile(file, pieces);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError(cause);
  }
}
