// The shared problems with operating rules, where that folder is there, judged by its own references.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SHARED, casesIn, netpde, run, scratch } from "../support/files.js";

const { folder, write } = scratch();
const cases = Object.entries({ rules: "operating.py", water: "dosing.py" }).flatMap(([name, checker]) => {
  const path = join(SHARED ?? "", "work", name);
  const found = SHARED && existsSync(path) ? casesIn(path) : [];
  return found.map((one) => ({ ...one, checker }));
});

test.skipIf(cases.length === 0).each(cases.length > 0 ? cases : [{ name: "none" }])(
  "$name",
  async ({ path, checker }) => {
    const result = write("result.json", (await netpde(["solve", path, "--json"])).stdout);
    const verdict = await run("python3", ["-B", join(SHARED, "reference", checker), path, result], { cwd: folder });
    expect(verdict.stdout).toBe("ok\n");
  },
);
