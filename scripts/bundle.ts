// Bundles the compiler's output: for the command line and workers, and for pages without a bundler.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, type Plugin, build } from "esbuild";

const BUNDLED = {
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
  allowOverwrite: true,
} as const;

// Node takes longer to find and open many small modules than to run them.
await build({ ...BUNDLED, entryPoints: ["dist/problem/zod.js"], outdir: "dist/problem" });

/** Bundlers and the standalone files share one copy of HiGHS's WebAssembly, at the same relative address. */
const forPages: Plugin = {
  name: "for-pages",
  setup(bundler) {
    bundler.onLoad({ filter: /highs\.mjs$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8")
        .replace('await import("node:module")', "{}")
        .replace('new URL("highs.wasm"', 'new URL("../../standalone/esm/highs.wasm"'),
    }));
  },
};
await build({ ...BUNDLED, entryPoints: ["dist/runtime/highs-web.js"], outdir: "dist/runtime", plugins: [forPages] });

/** The libraries that draw. They are two thirds of the command's code, so they get a file of their own. */
const DRAWING = ["@observablehq/plot", "d3-force", "linkedom"];

/** An import runs before all else, and loads every part of one of Node's own modules. A `require` waits until it is reached. */
const required: Plugin = {
  name: "required",
  setup(bundler) {
    const filter = new RegExp(`^(node:.*|${["bullmq", "ioredis", ...DRAWING].join("|")})$`);
    bundler.onResolve({ filter }, ({ path, namespace }) =>
      namespace === "required" ? { path, external: true } : { path, namespace: "required" },
    );
    bundler.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = ${DRAWING.includes(path) ? `require("./drawing.cjs")["${path}"]` : `require("${path}")`};`,
    }));
  },
};
const FOR_NODE = { ...BUNDLED, platform: "node", mainFields: ["module", "main"] } satisfies BuildOptions;
rmSync("dist/command", { recursive: true, force: true });
const libraries = DRAWING.map((name) => `export * as "${name}" from "${name}";`).join("\n");
await build({
  ...FOR_NODE,
  format: "cjs",
  stdin: { contents: libraries, resolveDir: "." },
  outfile: "dist/command/drawing.cjs",
});
const REQUIRING = { ...FOR_NODE, external: ["epanet-js", "highs", "./drawing.cjs"], plugins: [required] };
await build({
  ...REQUIRING,
  entryPoints: ["dist/batch/worker-node.js"],
  outdir: "dist/command",
  banner: { js: 'import{createRequire as requireFrom}from"node:module";const require=requireFrom(import.meta.url);' },
});
writeFileSync("dist/batch/worker-node.js", 'import "../command/worker-node.js";\n');

// Only a script can run from compiled code in Node 20, and a script has no imports of its own.
const asScript = {
  format: "iife",
  globalName: "command",
  define: { "import.meta.url": "bundleUrl" },
  write: false,
} as const;
const [{ text }] = (await build({ ...REQUIRING, ...asScript, entryPoints: ["dist/cli/main.js"] })).outputFiles;
const body = text.replace(/\bimport\(("epanet-js"|"highs")\)/g, "importModule($1)");
// In brackets, it is compiled at once, and so goes into Node's own cache too.
const factory = `function(require,bundleUrl,importModule){${body}\nreturn command}`;
writeFileSync("dist/command/netpde.cjs", `(typeof module=="object"?module:{}).exports=(${factory})`);
// Functions are compiled when they first run, so a solve comes before the compiled code is saved.
const rehearsal = `import { writeFileSync } from "node:fs";
  import { COMPILED, launchScript } from "./dist/cli/launch.js";
  const { main, script } = launchScript();
  for (const name of ["groundwater", "neuron", "bottling"]) await main(["solve", \`examples/\${name}.json\`]);
  writeFileSync(COMPILED, script.createCachedData());`;
execFileSync(process.execPath, ["--input-type=module"], { input: rehearsal, stdio: "pipe" });
chmodSync("dist/cli/bin.js", 0o755);

// Every file lands two folders below the package, so that the modules' relative URLs still hold.
rmSync("standalone", { recursive: true, force: true });
await build({
  entryPoints: {
    netpde: "dist/index.js",
    formats: "dist/formats/index.js",
    batch: "dist/batch/index.js",
    plot: "dist/plot/index.js",
    "worker-web": "dist/batch/worker-web.js",
  },
  outdir: "standalone/esm",
  splitting: true,
  ...BUNDLED,
});
copyFileSync("node_modules/highs/build/highs.wasm", "standalone/esm/highs.wasm");
