// Starts the bundled command from code that the build has compiled, since compiling it takes longer than a small solve.
import { createRequire } from "node:module";
import type { Script } from "node:vm";
import type { main } from "./main.js";

/** What the bundle exports, and the value of its one expression. The build gives it this form. */
type Factory = (require: NodeJS.Require, url: string, load: (name: string) => unknown) => { main: typeof main };

const BUNDLE = new URL("../command/netpde.cjs", import.meta.url);
/** Compiled code serves only the engine that made it. */
export const COMPILED = new URL(`../command/netpde.${process.versions.v8}.compiled`, import.meta.url);
const require = createRequire(BUNDLE);

const start = (factory: unknown): typeof main =>
  (factory as Factory)(require, BUNDLE.href, (name) => import(name)).main;

export function launchScript(cachedData?: Buffer): { main: typeof main; script: Script } {
  const [fs, vm] = [require("node:fs") as typeof import("node:fs"), require("node:vm") as typeof import("node:vm")];
  const script = new vm.Script(fs.readFileSync(BUNDLE, "utf8"), { filename: BUNDLE.href, cachedData });
  return { main: start(script.runInThisContext()), script };
}

/** Under another version of Node than the build's, Node's own compile cache serves from the second run on, if it has one. */
export function launch(): typeof main {
  const fs = require("node:fs") as typeof import("node:fs");
  if (fs.existsSync(COMPILED)) return launchScript(fs.readFileSync(COMPILED)).main;
  (require("node:module") as { enableCompileCache?: () => unknown }).enableCompileCache?.();
  return start(require("./netpde.cjs"));
}

/**
 * Node 20 optimises a WebAssembly function once it has run for a third of a millisecond, and cannot end before that work
 * does. One solve is seldom long enough to gain from it, so this makes it wait for about 10 ms.
 *
 * Call it after `launch`, since compiled code holds only under the flags that it was made with.
 */
export function optimiseLater(): void {
  if (!/^11\..*-node/.test(process.versions.v8) || "bun" in process.versions) return;
  (require("node:v8") as typeof import("node:v8")).setFlagsFromString("--wasm-tiering-budget=50000000");
}
