import { defineConfig } from "vite";

export default defineConfig({
  // The worker's imports are found only once it runs, and finding them late would reload the page.
  optimizeDeps: { entries: ["index.html", "solver.ts"] },
  worker: { format: "es" },
});
