// Identifies the sources that pkg/ is built from. Run alone, it fails when pkg/ is stale.
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const HASH_FILE = "pkg/sources.sha256";

export function sourceHash(): string {
  const crates = readdirSync("crates", { recursive: true, encoding: "utf8" })
    .map((path) => `crates/${path.replaceAll("\\", "/")}`)
    .filter((path) => /\.(rs|toml)$/.test(path) && !/^crates\/(native|[^/]+\/tests)\//.test(path));
  const hash = createHash("sha256");
  for (const path of ["Cargo.toml", "Cargo.lock", ".cargo/config.toml", "scripts/build-wasm.ts", ...crates.sort()]) {
    hash.update(`${path}\0${readFileSync(path, "utf8").replaceAll("\r\n", "\n")}\0`);
  }
  return hash.digest("hex");
}

if (process.argv[1] === fileURLToPath(import.meta.url) && readFileSync(HASH_FILE, "utf8").trim() !== sourceHash()) {
  console.error("pkg/ was not built from these Rust sources. Run `npm run build:wasm` and commit pkg/.");
  process.exitCode = 1;
}
