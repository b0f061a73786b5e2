#!/usr/bin/env bash
# Installs the tools that only a rebuild of pkg/ needs. The npm package of wasm-pack downloads a binary as it installs, so
# both are built from their crates, which takes several minutes.
set -euo pipefail
cd "$(dirname "$0")/.."

command -v wasm-pack >/dev/null || cargo install --locked wasm-pack
bindgen_version=$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)
[ "$(wasm-bindgen --version 2>/dev/null)" = "wasm-bindgen $bindgen_version" ] ||
  cargo install wasm-bindgen-cli --version "$bindgen_version" --bin wasm-bindgen
