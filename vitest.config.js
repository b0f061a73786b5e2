import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // By default one of two cores would stay idle. More files at once would need much memory.
    maxWorkers: 2,
    // These only catch a hang. Speed is measured by the benchmark.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // Node loads the built package itself, as it does for users.
    server: { deps: { external: [/\/(dist|pkg)\//] } },
  },
});
