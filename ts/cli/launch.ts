// Starts the bundled command from code that the build has compiled, since compiling it takes longer than a small solve.
import { createRequire } from "node:module";
import type { Script } from "node:vm";
import type { main } from "./main.js";

/** What the bundle's one expression is. The build gives it this form. */
type Factory = (require: NodeJS.Require, url: string, load: (name: string) => unknown) => { main: typeof main };

const BUNDLE = new URL("../command/netpde.script", import.meta.url);
export const COMPILED = new URL("../command/netpde.compiled", import.meta.url);

/** The engine itself passes over compiled code that another version of it made. */
export function launch(): { main: typeof main; script: Script } {
  const require = createRequire(BUNDLE);
  const [fs, vm] = [require("node:fs") as typeof import("node:fs"), require("node:vm") as typeof import("node:vm")];
  const cachedData = fs.existsSync(COMPILED) ? fs.readFileSync(COMPILED) : undefined;
  const script = new vm.Script(fs.readFileSync(BUNDLE, "utf8"), { filename: BUNDLE.href, cachedData });
  return { main: (script.runInThisContext() as Factory)(require, BUNDLE.href, (name) => import(name)).main, script };
}
