import { Buffer } from "node:buffer";
import { openSync, read, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { isMainThread } from "node:worker_threads";

export const PREFERS_SMALL: boolean = false;

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const text = String(location);
  if (/^(https?|data):/.test(text)) return WebAssembly.compile(await (await fetch(text)).arrayBuffer());
  return WebAssembly.compile(readFileSync(text.startsWith("file:") ? new URL(text) : text));
}

/** For an array that is about to be written in full. Not clearing it first saves a pass over the memory. */
export function allocate(length: number): Float64Array {
  return length < 4096 ? new Float64Array(length) : new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer);
}

/** For a shorter array, the wait for another thread costs about what it saves. */
const WORTH_RESERVING = 250_000;
/** A source of zeros, or −1 where there is none or no core to spare. */
let zeros: number | undefined;
/** A solve that waits for its array keeps its factorisation meanwhile, so only one may. */
let isReserving = false;

function openZeros(): number {
  try {
    return isMainThread && availableParallelism() > 1 ? openSync("/dev/zero", "r") : -1;
  } catch {
    return -1;
  }
}

/**
 * `allocate`, while another core writes to each page. The system maps a page when it is first written, and for a large
 * state that takes about as long as the solve.
 */
export function reserve(length: number): Promise<Float64Array> | undefined {
  if (isReserving || length < WORTH_RESERVING || (zeros ??= openZeros()) < 0) return undefined;
  const [array, source] = [allocate(length), zeros];
  isReserving = true;
  return new Promise((done) => {
    read(source, array, 0, array.byteLength, null, () => {
      isReserving = false;
      done(array);
    });
  });
}
