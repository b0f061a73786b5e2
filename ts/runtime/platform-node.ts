import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const text = String(location);
  if (/^(https?|data):/.test(text)) return WebAssembly.compile(await (await fetch(text)).arrayBuffer());
  return WebAssembly.compile(await readFile(text.startsWith("file:") ? new URL(text) : text));
}

/** For an array that is about to be written in full. Not clearing it first saves a pass over the memory. */
export function allocate(length: number): Float64Array {
  return length < 4096 ? new Float64Array(length) : new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer);
}
