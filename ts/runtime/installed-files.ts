// Finds the package's own files in Node, where a bundler has lost track of them.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** A file of the package as it is installed: around this module, or else above the working folder. */
export function installedFile(path: string): string {
  const here = import.meta.url;
  const candidates = here.startsWith("file:") ? [join(dirname(fileURLToPath(here)), "..", "..", path)] : [];
  for (let [folder, last] = [process.cwd(), ""]; folder !== last; [folder, last] = [dirname(folder), folder])
    candidates.push(join(folder, "node_modules", "netpde", path));
  return candidates.find((file) => existsSync(file)) ?? candidates[0];
}

/** Next.js's webpack build gives a server's files the addresses that browsers would use. */
export function isBundledForPages(): boolean {
  return !String(new URL("../../pkg/core_bg.wasm", import.meta.url)).startsWith("file:");
}
