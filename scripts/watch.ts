// Usage: npm run watch -- [PATTERN ...]
// After each change in ts/ it bundles again and reruns the tests: the quick tier, or those that the patterns pick.
import { watch } from "node:fs";
import { startVitest } from "vitest/node";
import { bundleDist } from "./build/bundles.js";

const patterns = process.argv.slice(2);
const vitest = await startVitest("test", patterns, {
  watch: true,
  ...(patterns.length === 0 && { project: ["quick"] }),
});

async function rebuild(): Promise<void> {
  await vitest.cancelCurrentRun("keyboard-input");
  await bundleDist();
  await vitest.rerunTestSpecifications(await vitest.globTestSpecifications(patterns));
}

let [timer, last]: [NodeJS.Timeout | undefined, Promise<void>] = [undefined, Promise.resolve()];
for (const folder of ["ts", "pkg"])
  watch(folder, { recursive: true }, () => {
    // An editor may write a file in several steps.
    clearTimeout(timer);
    timer = setTimeout(() => void (last = last.then(rebuild).catch(console.error)), 100);
  });
