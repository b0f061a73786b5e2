// The JavaScript of dist/ and standalone/. Every library is bundled in, so that users install none of them.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { type BuildOptions, type Metafile, type Plugin, build, transform } from "esbuild";

const COMMON = {
  bundle: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
  metafile: true,
  legalComments: "none",
} as const;

/** Where each source lands in dist/. */
const ENTRIES = {
  index: "index",
  node: "node",
  formats: "formats/index",
  batch: "batch/index",
  queue: "queue/index",
  plot: "plot/index",
};
export const ENTRY_POINTS = Object.entries(ENTRIES);
const IN_PLACE = [
  ...["runtime", "batch", "drawing"].flatMap((folder) => [`${folder}/platform-node`, `${folder}/platform-web`]),
  "batch/worker-web",
];

function replaced(path: string, ...pairs: [RegExp, string][]): { contents: string } {
  const replace = (text: string, [old, now]: [RegExp, string]): string => {
    if (!old.test(text)) throw new Error(`${path} no longer has ${String(old)}.`);
    return text.replace(old, now);
  };
  return { contents: pairs.reduce(replace, readFileSync(path, "utf8")) };
}

/** Emscripten's code looks for its own WebAssembly, which users' bundlers would follow. netpde hands it over. */
const emscripten: Plugin = {
  name: "emscripten",
  setup(bundler) {
    const ownAddress: [RegExp, string][] = [
      [/new URL\("\w+\.wasm", ?import\.meta\.url\)\.href/g, '""'],
      [/import\.meta\.url/g, '""'],
    ];
    bundler.onLoad({ filter: /highs\.mjs$/ }, ({ path }) =>
      replaced(path, [/var ENVIRONMENT_IS_NODE=[^;]+;/, ""], [/ENVIRONMENT_IS_NODE/g, "false"], ...ownAddress),
    );
    bundler.onLoad({ filter: /epanet-js.*_engine\.mjs$/ }, ({ path }) => replaced(path, ...ownAddress));
    bundler.onLoad({ filter: /epanet-js.*engines.*index\.mjs$/ }, () => ({
      contents: `import start from "./_engine.mjs";
        import wasmBinary from "./EpanetEngine.wasm";
        export async function EpanetEngine() {
          const module = await WebAssembly.compile(wasmBinary);
          return new Promise((resolve, reject) => {
            const instantiateWasm = (imports, take) => WebAssembly.instantiate(module, imports).then(take, reject);
            start({ instantiateWasm }).then(resolve, reject);
          });
        }`,
    }));
  },
};

/** These stay files of their own. All code that names them lands two folders below the package. */
const apart: Plugin = {
  name: "apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/(epanet-engine|highs-glue)\.js$/ }, ({ path }) => ({
      path: `../runtime/${path.slice(2)}`,
      external: true,
    }));
  },
};

const FOR_DIST = {
  ...COMMON,
  platform: "browser",
  outdir: "dist",
  outbase: "ts",
  external: ["node:*", "bullmq", "ioredis"],
  plugins: [apart],
} satisfies BuildOptions;

/** The command and the workers never share a thread with the library, so each has a bundle of its own. */
const FOR_NODE = {
  ...FOR_DIST,
  platform: "node",
  mainFields: ["module", "main"],
  conditions: ["netpde-source"],
  alias: { papaparse: "papaparse/papaparse.min.js" },
  minify: true,
} satisfies BuildOptions;

/** Node loads CommonJS sooner than modules, but esbuild splits only the latter. So the split files are turned afterwards. */
async function bundleCommand(): Promise<{ metafile: Metafile }> {
  const { metafile, outputFiles } = await build({
    ...FOR_NODE,
    entryPoints: ["ts/cli/bin.ts"],
    splitting: true,
    chunkNames: "cli/[name]-[hash]",
    write: false,
  });
  mkdirSync("dist/cli", { recursive: true });
  for (const { path, text } of outputFiles) {
    const own = text.replace(/\bimport\(("\.\/[^"]+")\)/g, "(async()=>require($1))()");
    const banner = text.includes("import.meta")
      ? 'const ownUrl=require("node:url").pathToFileURL(__filename).href;'
      : "";
    writeFileSync(
      path,
      (await transform(own, { format: "cjs", minify: true, define: { "import.meta.url": "ownUrl" }, banner })).code,
    );
  }
  writeFileSync("dist/cli/package.json", '{ "type": "commonjs" }\n');
  chmodSync("dist/cli/bin.js", 0o755);
  return { metafile };
}

/** Splitting imports every chunk that might have side effects. Ours have none, so these imports would only slow the start. */
function dropBareImports({ outputs }: Metafile): void {
  for (const path of Object.keys(outputs))
    writeFileSync(path, readFileSync(path, "utf8").replace(/^import "[./]+(chunks\/)?chunk-\w+\.js";\n/gm, ""));
}

function checkDepth({ outputs }: Metafile): void {
  for (const path of Object.keys(outputs))
    if (path.split("/").length !== 3 && /"\.\.\/(\.\.|batch|runtime)\//.test(readFileSync(path, "utf8")))
      throw new Error(`${path} names a file by a relative address, but is not two folders below the package.`);
}

/** Returns what went into dist/. */
export async function bundleDist(): Promise<Metafile[]> {
  const builds = await Promise.all([
    build({
      ...FOR_DIST,
      entryPoints: [...ENTRY_POINTS, ...IN_PLACE.map((name) => [name, name])].map(([source, out]) => ({
        in: `ts/${source}.ts`,
        out,
      })),
      splitting: true,
      chunkNames: "chunks/[name]-[hash]",
      external: [...FOR_DIST.external, "#*", "../../pkg/*"],
    }),
    bundleCommand(),
    build({ ...FOR_NODE, entryPoints: ["ts/batch/worker-node.ts"] }),
    build({
      ...FOR_DIST,
      entryPoints: ["ts/runtime/epanet-engine.ts", "ts/runtime/highs-glue.ts"],
      minify: true,
      loader: { ".wasm": "binary" },
      plugins: [emscripten],
    }),
  ]);
  dropBareImports(builds[0].metafile);
  for (const { metafile } of builds) checkDepth(metafile);
  return builds.map(({ metafile }) => metafile);
}

/** Files that the same entries reach share a chunk. So `solve` loads as one file if all reach it, and that compresses better. */
const oneCore: Plugin = {
  name: "one-core",
  setup(bundler) {
    bundler.onLoad({ filter: /dist.(\w+.index|batch.worker-web|chunks.[\w-]+)\.js$/ }, ({ path }) =>
      basename(path).startsWith("chunk-")
        ? undefined
        : { contents: `import "../index.js";\n${readFileSync(path, "utf8")}` },
    );
  },
};

/** For pages without a bundler. */
export async function bundleStandalone(): Promise<void> {
  await build({
    ...COMMON,
    entryPoints: {
      netpde: "dist/index.js",
      formats: "dist/formats/index.js",
      batch: "dist/batch/index.js",
      plot: "dist/plot/index.js",
      "worker-web": "dist/batch/worker-web.js",
    },
    outdir: "standalone/esm",
    splitting: true,
    minify: true,
    define: { "import.meta.env": "undefined" },
    plugins: [oneCore],
    logOverride: { "ignored-bare-import": "silent" },
  });
}

export function copyHighs(): void {
  mkdirSync("standalone/esm", { recursive: true });
  copyFileSync("node_modules/highs/build/highs.wasm", "standalone/esm/highs.wasm");
}
