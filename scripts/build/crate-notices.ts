// The licence notices of the crates in pkg/. They are written with the WebAssembly, since only that build has Rust.
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { type Part, noticesOf } from "./notices.js";

interface Crate {
  name: string;
  version: string;
  license: string;
  authors: string[];
  manifest_path: string;
  /** `null` for our own. */
  source: string | null;
}

const cargo = (command: string): string =>
  execFileSync("cargo", [...command.split(" "), "--locked", "--all-features"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });

export function crateNotices(): string {
  const tree = cargo("tree -p netpde-wasm --target wasm32-unknown-unknown -e normal,no-proc-macro --prefix none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const { packages } = JSON.parse(cargo("metadata --format-version 1")) as { packages: Crate[] };
  const crates = packages
    .filter(({ name, version, source }) => source !== null && linked.has(`${name} v${version}`))
    .map(({ name, version, license, authors, manifest_path }): Part => ({
      name: `${name} ${version}`,
      licence: license,
      holders: authors.join(", ") || `the authors of ${name}`,
      folder: dirname(manifest_path),
    }));
  const library = {
    name: "Rust's standard library",
    licence: "MIT OR Apache-2.0",
    holders: "The Rust Project Contributors",
  };
  return `The WebAssembly in pkg/ and its JavaScript hold the following.\n\n${noticesOf([...crates, library])}`;
}
