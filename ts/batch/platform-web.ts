import type { Thread } from "./thread.js";

export function cores(): number {
  return navigator.hardwareConcurrency || 2;
}

export function soon(action: () => void): void {
  setTimeout(action);
}

export function spawn(onDeath: (reason: string) => void): Thread {
  // Bundlers look for exactly this form.
  const worker = new Worker(new URL("./worker-web.js", import.meta.url), { type: "module" });
  worker.addEventListener("error", (event) => {
    onDeath(event.message || "its script cannot be loaded");
  });
  worker.addEventListener("messageerror", () => {
    onDeath("a reply cannot be read");
  });
  return {
    endpoint: worker,
    terminate: () => {
      worker.terminate();
    },
  };
}
