export const PREFERS_SMALL: boolean = true;

export async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  const response = await fetch(location);
  if (!response.ok) throw new Error(`${response.url} answered ${String(response.status)}`);
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

export const shipped = (_: string, url: URL): string | URL => url;

type Epanet = typeof import("./epanet-engine.js");

/** Vite's default worker format would inline an import into every worker. A file that is found by its address stays apart. */
export function importEpanet(): Promise<Epanet> {
  return (import.meta as { env?: { MODE?: string } }).env?.MODE
    ? (import(
        /* @vite-ignore */ /* webpackIgnore: true */ new URL("../runtime/epanet-engine.js", import.meta.url).href
      ) as Promise<Epanet>)
    : import("./epanet-engine.js");
}
