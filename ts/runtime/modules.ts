// The three WebAssembly modules. `diffusion` is a small part of `core`, which spares a page most of the download.
import { PREFERS_SMALL } from "#runtime-platform";
import { invalid } from "../common/errors.js";
import { optionsOf } from "../problem/validate.js";
import type { WasmSource } from "./binary.js";
import { Engine } from "./engine.js";
import { ensureHighs, highs, highsBinary } from "./highs.js";
import { MissingModule } from "./instance.js";

const diffusion = new Engine(
  "pkg/diffusion_bg.wasm",
  () => new URL("../../pkg/diffusion_bg.wasm", import.meta.url),
  () => import("../../pkg/diffusion.js"),
);

export const core = new Engine(
  "pkg/core_bg.wasm",
  () => new URL("../../pkg/core_bg.wasm", import.meta.url),
  () => import("../../pkg/core.js"),
);

export const mip = new Engine(
  "pkg/mip_bg.wasm",
  () => new URL("../../pkg/mip_bg.wasm", import.meta.url),
  () => import("../../pkg/mip.js"),
);

export const ENGINES = [diffusion, core, mip];
export const BINARIES = [...ENGINES, highsBinary];

/** `alwaysCore` holds where there is no download to spare, and where only the core's location is known. */
export const choice = { alwaysCore: !PREFERS_SMALL };

/** Loads a module for diffusion. `isBasic` says that the small one can do the work. */
export async function loadForDiffusion(isBasic = true): Promise<void> {
  if (!isBasic || choice.alwaysCore || core.isLoaded) return core.load();
  try {
    await diffusion.load();
  } catch {
    // A site may serve only the files that an earlier release had.
    await core.load();
    choice.alwaysCore = true;
  }
}

/** Runs `action`, and again after loading a module that it turns out to need. The first run begins at once. */
export async function withModules<Reply>(action: () => Reply | Promise<Reply>): Promise<Reply> {
  for (;;) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof MissingModule)) throw error;
      await (error.module === "core" ? core.load() : ensureHighs());
    }
  }
}

/** The best of the modules for diffusion that are loaded. */
export function diffusionInstance(): ReturnType<typeof diffusion.instance> {
  return core.isLoaded ? core.instance() : diffusion.instance();
}

/** Where the WebAssembly comes from, and how much memory it may take. */
export interface InitOptions {
  /** Where to find `netpde/core.wasm`. By default it is in the package. It has no effect once that module is loaded. */
  wasm?: WasmSource;
  /** Where to find `netpde/mip.wasm`, which loads only when it is used. By default it is in the package. */
  mipWasm?: WasmSource;
  /** The URL or path of `highs.wasm`, which loads only when it is used. By default it is in the package. */
  highsWasm?: string | URL;
  /** The most bytes that each module may allocate. By default WebAssembly's own 4 GB. */
  maxMemory?: number;
}

/**
 * Loads the WebAssembly now, and sets where it comes from. Optional: every solve loads what it needs.
 *
 * @example
 * await init({ maxMemory: 500_000_000 });
 */
export async function init(options?: InitOptions): Promise<void> {
  const { wasm, mipWasm, highsWasm, maxMemory } = optionsOf(options);
  if (maxMemory !== undefined) {
    if (!(maxMemory > 0)) throw invalid("maxMemory", "must be a number of bytes above 0.");
    for (const engine of ENGINES) engine.maxMemory = maxMemory;
  }
  core.source = wasm ?? core.source;
  mip.source = mipWasm ?? mip.source;
  if (highsWasm !== undefined) [highsBinary.source, highs.failure] = [highsWasm, undefined];
  choice.alwaysCore ||= wasm !== undefined;
  await loadForDiffusion();
}

/**
 * The bytes of WebAssembly memory that this thread's modules hold.
 *
 * @example
 * console.log(`${wasmMemory() / 1e6} MB`);
 */
export function wasmMemory(): number {
  return diffusion.memoryBytes + core.memoryBytes + mip.memoryBytes + (highs.instance?.memoryBytes ?? 0);
}
