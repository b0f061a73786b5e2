let isDone = false;

/**
 * V8 discards all optimised code that reads typed arrays when a process first detaches a buffer, as WebAssembly's memory
 * does when it grows. Detaching one before a long loop spares compiling that loop twice.
 */
export function detachOnce(): void {
  if (isDone || typeof structuredClone !== "function") return;
  isDone = true;
  const buffer = new ArrayBuffer(8);
  structuredClone(buffer, { transfer: [buffer] });
}
