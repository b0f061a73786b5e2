import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { portEndpoint } from "./port-endpoint.js";
import type { Thread } from "./thread.js";

export const cores = availableParallelism;

export function soon(action: () => void): void {
  setImmediate(action);
}

export function spawn(onDeath: (reason: string) => void): Thread {
  // Some flags of the main program, such as --input-type, would stop a worker from starting.
  const worker = new Worker(new URL("./worker-node.js", import.meta.url), { execArgv: [] });
  worker.on("error", (error) => {
    onDeath(error.message);
  });
  worker.on("exit", (code) => {
    onDeath(`exit code ${String(code)}`);
  });
  return {
    endpoint: portEndpoint(worker),
    terminate: () => void worker.terminate(),
    keepAlive: (alive) => {
      if (alive) worker.ref();
      else worker.unref();
    },
  };
}
