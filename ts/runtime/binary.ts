// A WebAssembly file: where it comes from, and why it may not load.
import { compileFrom, shipped } from "#runtime-platform";
import { NetpdeError, messageOf } from "../common/errors.js";

/** A URL or path, the bytes, the compiled module, or a function that gets one of these when it is first needed. */
export type WasmSource = WasmFile | (() => Promise<WasmFile>);

type WasmFile = string | URL | BufferSource | WebAssembly.Module;

/** Compiled once, also for all workers. */
export class Binary {
  source?: WasmSource;
  readonly #path: string;
  readonly #url: () => URL;
  #compiling?: Promise<WebAssembly.Module>;

  /** `path` is the file's place in the package, and `url` gives the same in the form that bundlers look for. */
  constructor(path: string, url: () => URL) {
    [this.#path, this.#url] = [path, url];
  }

  compile(): Promise<WebAssembly.Module> {
    this.#compiling ??= this.#compile().catch((cause: unknown) => {
      this.forget();
      throw loadError(cause);
    });
    return this.#compiling;
  }

  /** Lets the next call try again, perhaps with another source. */
  forget(): void {
    this.#compiling = undefined;
  }

  async #compile(): Promise<WebAssembly.Module> {
    const source = this.source ?? shipped(this.#path, this.#url());
    const wasm = typeof source === "function" ? await (source as () => Promise<WasmFile>)() : source;
    if (typeof wasm === "string" || wasm instanceof URL) return compileFrom(wasm);
    return wasm instanceof WebAssembly.Module ? wasm : WebAssembly.compile(wasm);
  }
}

function adviceFor(cause: unknown, moved: string): string {
  const message = messageOf(cause);
  if (/Content.Security.Policy|\bCSP\b|unsafe-eval/i.test(message))
    return "The page's content security policy forbids WebAssembly. Add 'wasm-unsafe-eval' to its script-src.";
  if (
    typeof WebAssembly === "undefined" ||
    /disallowed by embedder|code ?gen.*(disallowed|not allowed)|dynamic wasm/i.test(message)
  )
    return (
      "This host forbids compiling WebAssembly. On a page, add 'wasm-unsafe-eval' to the script-src. Elsewhere, pass " +
      "compiled modules to init({ wasm, mipWasm }); EPANET models need a host that allows it, such as Node."
    );
  if (/out of memory|cannot allocate|could not allocate/i.test(message))
    return "It reserves about 10 GB of addresses, though it uses few. Raise ulimit -v, or run Node with --disable-wasm-trap-handler.";
  // A browser does not say why a request failed.
  const isRefused = cause instanceof TypeError && /fetch|load failed/i.test(message);
  return isRefused ? `A page's content security policy must allow their address in connect-src. ${moved}` : moved;
}

/** `otherwise` is the advice where the cause is none of the known ones. */
export function loadError(
  cause: unknown,
  what = "WebAssembly",
  otherwise = "If the .wasm files have moved, say where with init({ wasm, mipWasm }).",
): NetpdeError {
  if (cause instanceof NetpdeError) return cause;
  return new NetpdeError(
    "load",
    `Cannot load ${what}: ${messageOf(cause).replace(/\.?\s*$/, "")}. ${adviceFor(cause, otherwise)}`,
    { cause },
  );
}
