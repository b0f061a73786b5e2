// Memory for large states. The system maps a page when it is first written, which takes about as long as the solve.
import { Buffer } from "node:buffer";
import { openSync, read } from "node:fs";
import { availableParallelism } from "node:os";
import { isMainThread } from "node:worker_threads";

/** For an array that is about to be written in full. Not clearing it first saves a pass over the memory. */
export function allocate(length: number): Float64Array {
  return length < 4096 ? new Float64Array(length) : new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer);
}

/** For a shorter array, the wait for another thread costs about what it saves. */
const WORTH_RESERVING = 250_000;
/** A spare array takes at most 32 MB, and is given up after a second without a solve. */
const [LONGEST_SPARE, SPARE_MS] = [4_000_000, 1000];

/** A source of zeros, or −1 where there is none or no core to spare. */
let zeros: number | undefined;
/** A solve that waits for its array keeps its factorisation meanwhile, so only one may. */
let isReserving = false;
let lastLength = 0;
/** An array of `lastLength` that no result has had. */
let spare: Promise<Float64Array> | undefined;
let expiry: NodeJS.Timeout | undefined;

function openZeros(): number {
  try {
    return isMainThread && availableParallelism() > 1 ? openSync("/dev/zero", "r") : -1;
  } catch {
    return -1;
  }
}

function mapped(length: number, source: number): Promise<Float64Array> {
  const array = allocate(length);
  return new Promise((done) => {
    read(source, array, 0, array.byteLength, null, () => {
      done(array);
    });
  });
}

function keepSpare(source: number): void {
  try {
    spare = mapped(lastLength, source);
  } catch {
    // Memory is short, and the solve at hand has what it needs.
    return;
  }
  expiry = expiry?.refresh() ?? setTimeout(() => (spare = expiry = undefined), SPARE_MS).unref();
}

/**
 * `allocate`, while another core writes to each page. A second solve of one size is likely part of a loop, so from then
 * on the array for the next solve is made ahead.
 */
export function reserve(length: number): Promise<Float64Array> | undefined {
  if (isReserving || length < WORTH_RESERVING || (zeros ??= openZeros()) < 0) return undefined;
  const [source, repeats] = [zeros, length === lastLength];
  const array = (repeats ? spare : undefined) ?? mapped(length, source);
  [isReserving, lastLength, spare] = [true, length, undefined];
  return array.then((ready) => {
    isReserving = false;
    if (repeats && length <= LONGEST_SPARE) keepSpare(source);
    return ready;
  });
}
