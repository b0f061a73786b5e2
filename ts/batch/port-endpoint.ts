import type { MessagePort, Transferable, Worker } from "node:worker_threads";
import type { Endpoint } from "comlink";

/** Comlink ships such an adapter, but not in a form that Node can import as a module with types. */
export function portEndpoint(port: Worker | MessagePort): Endpoint {
  const listeners = new Set<EventListener>();
  port.on("message", (data: unknown) => {
    for (const listener of listeners) listener({ data } as MessageEvent);
  });
  return {
    postMessage: (message, transfer) => {
      port.postMessage(message, transfer as Transferable[]);
    },
    addEventListener: (_, listener) => listeners.add(listener as EventListener),
    removeEventListener: (_, listener) => listeners.delete(listener as EventListener),
  };
}
