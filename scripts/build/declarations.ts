// The types of dist/. The compiler's declarations are rolled up, so that only what an export reaches is shipped.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { type WarningHandlerWithDefault, rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import { ENTRY_POINTS } from "./bundles.js";

/** test/types checks that users can name the types that they get. The helpers behind the signatures are not among those. */
const onwarn: WarningHandlerWithDefault = (warning, usual) => {
  if (!warning.message.includes("private shared type exports")) usual(warning);
};

export async function declare(): Promise<void> {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "tsconfig.build.json"], { stdio: "inherit" });
  const input = Object.fromEntries(ENTRY_POINTS.map(([source, out]) => [out, `build/${source}.d.ts`]));
  const bundle = await rollup({
    input,
    plugins: [dts()],
    treeshake: { moduleSideEffects: false },
    external: /^node:/,
    onwarn,
  });
  await bundle.write({
    dir: "dist",
    chunkFileNames: "chunks/[name]-[hash].d.ts",
    minifyInternalExports: false,
    hoistTransitiveImports: false,
  });
}
