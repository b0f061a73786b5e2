#!/usr/bin/env bash
# The Rust tests, and the TypeScript tests but for the long ones. With arguments, only the TypeScript tests that vitest
# picks by them, from any tier. It installs what those tests need, and nothing else.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

if [ -d node_modules ]; then npm run --silent build; else npm ci; fi
tsx scripts/wasm-sources.ts 2>/dev/null || [ -n "${CI:-}" ] || { npm run --silent build:wasm && npm run --silent build; }

if [ $# = 0 ]; then
  need_rust
  cargo test --locked --workspace
  set -- --project quick --project full
fi

mapfile -t picked < <(vitest list "$@" --filesOnly | sed 's/^\[[a-z]*\] //')
uses() { grep -qE "$1" "${picked[@]}" </dev/null; }
if uses 'servers\.js'; then need_redis; fi
if uses 'scripts/browser\.js'; then need_chromium; fi
if uses 'python|support/(reference|water)\.js'; then need_python; fi
if uses 'NETPDE_NODES'; then need_nodes; fi
if uses 'scripts/native\.js'; then need_rust; cargo build --locked --workspace --bins --tests; fi

vitest run "$@"
