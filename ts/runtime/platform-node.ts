import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { installedFile } from "./installed-files.js";

export const PREFERS_SMALL: boolean = false;

/** A bundler may have moved the file, or turned `url` into an address for browsers. */
export function shipped(path: string, url: URL): string {
  const text = String(url);
  return /^(https?|data):/.test(text) || (text.startsWith("file:") && existsSync(fileURLToPath(text)))
    ? text
    : installedFile(path);
}

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const text = String(location);
  if (/^(https?|data):/.test(text)) return WebAssembly.compile(await (await fetch(text)).arrayBuffer());
  return WebAssembly.compile(readFileSync(text.startsWith("file:") ? fileURLToPath(text) : text));
}

export const importEpanet = (): Promise<typeof import("./epanet-engine.js")> => import("./epanet-engine.js");
