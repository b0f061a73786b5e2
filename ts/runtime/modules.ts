import { createBindings } from "../../pkg/core.js";
import { invalid } from "../common/errors.js";
import { Engine, type WasmSource } from "./engine.js";

export const core = new Engine(
  () => new URL("../../pkg/core_bg.wasm", import.meta.url),
  () => Promise.resolve({ createBindings }),
);

export const mip = new Engine(
  () => new URL("../../pkg/mip_bg.wasm", import.meta.url),
  () => import("../../pkg/mip.js"),
);

export interface InitOptions {
  /** Where to find `netpde/core.wasm`. It has no effect once that module is loaded. */
  wasm?: WasmSource;
  /** Where to find `netpde/mip.wasm`, which loads only when it is used. */
  mipWasm?: WasmSource;
  /** The most bytes that each module may allocate. Without it, WebAssembly's own 4 GB. */
  maxMemory?: number;
}

/** Loads the WebAssembly now, and sets where it comes from. Optional: every solve loads what it needs. */
export async function init({ wasm, mipWasm, maxMemory }: InitOptions = {}): Promise<void> {
  if (maxMemory !== undefined) {
    if (!(maxMemory > 0)) throw invalid("maxMemory", "must be a number of bytes above 0.");
    core.maxMemory = mip.maxMemory = maxMemory;
  }
  core.source = wasm ?? core.source;
  mip.source = mipWasm ?? mip.source;
  await core.load();
}

/** The bytes of WebAssembly memory that this thread's modules hold. */
export function wasmMemory(): number {
  return core.memoryBytes + mip.memoryBytes;
}
