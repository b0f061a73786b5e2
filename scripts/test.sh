#!/usr/bin/env bash
# All tests, Rust and TypeScript, with whatever they need installed first. Arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/apt.sh

if [ -d node_modules ]; then npm run --silent build; else npm ci; fi
command -v redis-server >/dev/null || apt_install redis-server
[ -n "${CHROMIUM:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null || apt_install chromium

exec bash scripts/with-toolchain.sh bash -euc '
  tsx scripts/wasm-sources.ts 2>/dev/null || [ -n "${CI:-}" ] || { npm run --silent build:wasm && npm run --silent build; }
  cargo build --locked --release -p netpde-native
  cargo test --locked --workspace
  vitest run "$@"
' test "$@"
