import { defineConfig } from "vite";

export default defineConfig({
  // The built folder works under any path.
  base: "./",
  // The worker's imports are found only once it runs, and finding them late would reload the page.
  optimizeDeps: { entries: ["index.html", "reader.ts"] },
  worker: { format: "es" },
  build: { chunkSizeWarningLimit: 1000 },
});
