import { readFileSync } from "node:fs";
import type { Highs, InitOptions } from "highs";

export const PREFERS_SMALL: boolean = false;

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const text = String(location);
  if (/^(https?|data):/.test(text)) return WebAssembly.compile(await (await fetch(text)).arrayBuffer());
  return WebAssembly.compile(readFileSync(text.startsWith("file:") ? new URL(text) : text));
}

export async function loadHighs(options: InitOptions): Promise<Highs> {
  return ((await import("highs")) as unknown as { default: (options: InitOptions) => Promise<Highs> }).default(options);
}

export { allocate, reserve } from "./arrays-node.js";
