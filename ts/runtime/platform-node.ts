import { readFileSync } from "node:fs";

export const PREFERS_SMALL: boolean = false;

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const text = String(location);
  if (/^(https?|data):/.test(text)) return WebAssembly.compile(await (await fetch(text)).arrayBuffer());
  return WebAssembly.compile(readFileSync(text.startsWith("file:") ? new URL(text) : text));
}

export { allocate, reserve } from "./arrays-node.js";
