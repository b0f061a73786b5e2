import { defineConfig } from "vitest/config";

/** Random searches for a wrong answer, and the quick tier on each version of Node. `.ci/run` runs them last. */
const LONG = [
  "package/nodes",
  "diffusion/replays",
  "diffusion/mixes",
  "rules/mixes",
  "rules/dosing-mixes",
  "supply/proofs",
  "planning/optimum",
  "transport/optimum",
  "transport/written-plans",
  "mutations",
];

/** These need only Node, and take under a minute together. */
const QUICK = [
  ...["api", "bad-input", "cli", "graph", "lazy-state", "plot", "progress", "saved", "types"],
  ...["batch/local", "batch/packing", "batch/pool"],
  ...["closed-forms", "convergence", "formulas", "krylov"].map((name) => `diffusion/${name}`),
  ...["dialects", "faults", "readers", "readings", "saved-forms", "schema", "writers"].map((name) => `formats/${name}`),
  ...["closed-forms", "finer-steps", "fixed-costs", "fluxes", "periodic", "restart", "scenarios", "series-files"].map(
    (name) => `rules/${name}`,
  ),
  ...["planning/model", "supply/gradient", "transport/inline"],
];

const files = (names) => names.map((name) => `test/${name}.test.ts`);
const tier = (name, include, exclude = []) => ({ extends: true, test: { name, include, exclude } });

export default defineConfig({
  test: {
    projects: [
      tier("quick", files(QUICK)),
      tier("full", files(["**/*"]), files([...QUICK, ...LONG])),
      tier("long", files(LONG)),
    ],
    // By default one of two cores would stay idle. More files at once would need much memory.
    maxWorkers: 2,
    // These only catch a hang. Speed is measured by the benchmark.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // Node loads the built package itself, as it does for users.
    server: { deps: { external: [/\/(dist|pkg)\//] } },
  },
});
