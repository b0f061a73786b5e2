// The quick tier on each supported version of Node. scripts/tools.sh finds their binaries.
import { delimiter, dirname } from "node:path";
import { expect, test } from "vitest";
import { outputOf, run } from "../support/files.js";

const binaries = process.env.NETPDE_NODES?.trim().split(" ") ?? [];

// The running version has had the quick tier already.
test.each([20, 22, 24].filter((major) => major !== parseInt(process.versions.node)))(
  "the quick tier passes on Node %i",
  async (major) => {
    const versions = await Promise.all(binaries.map((binary) => outputOf(binary, ["--version"])));
    const node = binaries[versions.findIndex((version) => version.startsWith(`v${major}.`))];
    expect(node, `NETPDE_NODES has no Node ${major}. Run npm run test:long.`).toBeDefined();
    const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH, NO_COLOR: "1" };
    const { status, stdout, stderr } = await run(
      node,
      ["node_modules/vitest/vitest.mjs", "run", "--project", "quick"],
      {
        env,
      },
    );
    expect(stdout + stderr).toMatch(/Tests +\d{3,} passed/);
    expect(status, stdout + stderr).toBe(0);
  },
);
