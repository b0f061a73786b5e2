import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { installedFile, isBundledForPages } from "../runtime/installed-files.js";
import { portEndpoint } from "./port-endpoint.js";
import type { Thread } from "./thread.js";

export const cores = availableParallelism;

export function soon(action: () => void): void {
  setImmediate(action);
}

function startWorker(): Worker {
  // Some flags of the main program, such as --input-type, would stop a worker from starting.
  if (isBundledForPages()) return new Worker(installedFile("dist/batch/worker-node.js"), { execArgv: [] });
  // Bundlers look for exactly this form.
  return new Worker(new URL("../batch/worker-node.js", import.meta.url), { execArgv: [] });
}

export function spawn(onDeath: (reason: string) => void): Thread {
  const worker = startWorker();
  worker.on("messageerror", (error) => {
    onDeath(error.message);
  });
  worker.on("error", (error) => {
    onDeath(error.message);
  });
  worker.on("exit", (code) => {
    onDeath(`exit code ${String(code)}`);
  });
  return {
    endpoint: portEndpoint(worker),
    terminate: () => worker.terminate(),
    keepAlive: (alive) => {
      if (alive) worker.ref();
      else worker.unref();
    },
  };
}
