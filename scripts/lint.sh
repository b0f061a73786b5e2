#!/usr/bin/env bash
# Formatters, linters, type checkers, and whether pkg/ matches the Rust sources.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh
need_rust
need_python

cargo clippy --version >/dev/null 2>&1 && cargo fmt --version >/dev/null 2>&1 || rustup component add clippy rustfmt
tsx scripts/wasm-sources.ts
cargo fmt --check
cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
prettier --log-level warn --check .
eslint --max-warnings 0 .
tsc
typedoc --emit none --logLevel Warn
ruff format --quiet --check reference
ruff check --quiet reference
mypy --disallow-untyped-defs --ignore-missing-imports reference
