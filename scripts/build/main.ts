// Builds dist/ and standalone/ from ts/ and pkg/.
import { rmSync, writeFileSync } from "node:fs";
import { bundleDist, bundleStandalone, copyHighs } from "./bundles.js";
import { declare } from "./declarations.js";
import { packageNotices } from "./notices.js";

for (const folder of ["build", "dist", "standalone"]) rmSync(folder, { recursive: true, force: true });
writeFileSync("THIRD-PARTY-NOTICES.txt", packageNotices(await bundleDist()));
await bundleStandalone();
copyHighs();
await declare();
await import("./json-schema.js");
