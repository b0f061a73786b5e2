// Tells a worker to stop while WebAssembly blocks it, so that it hears no message.
import type { StopFlag } from "./messages.js";

export function createFlag(): StopFlag {
  return typeof SharedArrayBuffer === "function"
    ? new Int32Array(new SharedArrayBuffer(4))
    : URL.createObjectURL(new Blob());
}

/** It also frees the flag. */
export function raise(flag: StopFlag): void {
  if (typeof flag === "string") URL.revokeObjectURL(flag);
  else Atomics.store(flag, 0, 1);
}

function answers(address: string): boolean {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

/** The worker's test of a flag that is not raised yet. A page's policy may forbid the request, and the solve then runs on. */
export function watch(flag: StopFlag): () => boolean {
  if (typeof flag !== "string") return () => Atomics.load(flag, 0) === 1;
  const isAllowed = answers(flag);
  return () => isAllowed && !answers(flag);
}
