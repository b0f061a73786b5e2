import type { Highs, InitOptions } from "highs";

export const PREFERS_SMALL: boolean = true;

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const response = await fetch(location);
  if (!response.ok) throw new Error(`${response.url} answered ${String(response.status)}`);
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

export async function loadHighs(options: InitOptions): Promise<Highs> {
  return ((await import("./highs-web.js")) as { default: (options: InitOptions) => Promise<Highs> }).default(options);
}

export function allocate(length: number): Float64Array {
  return new Float64Array(length);
}

/** A page has no way to have its memory mapped in the background. */
export const reserve: (length: number) => Promise<Float64Array> | undefined = () => undefined;
