# Sourced from the repository's root. Each `need_` function installs one tool if it is missing, and puts it on the PATH.
source scripts/apt.sh

wasm_target=wasm32-unknown-unknown
export PATH="$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

need_debian_rust() {
  [ -x /usr/bin/wasm-ld-22 ] || apt_install rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web lld-22
  export PATH=/usr/bin:$PATH CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
}

has_wasm_target() {
  command -v rustc >/dev/null && compgen -G "$(rustc --print sysroot)/lib/rustlib/$wasm_target/lib/libstd-*" >/dev/null
}

need_rust() {
  command -v rustup >/dev/null || has_wasm_target || need_debian_rust
}

# Debian ships no wasm32 standard library for rustc-web, but it ships the sources.
build_wasm_std() (
  rustlib=$(rustc --print sysroot)/lib/rustlib
  cd "$(mktemp -d)" && cargo new --quiet --lib --vcs none empty && cd empty
  RUSTC_BOOTSTRAP=1 CARGO_PROFILE_RELEASE_PANIC=abort RUSTFLAGS=-Cembed-bitcode=yes \
    cargo build --offline --release --target $wasm_target -Zbuild-std=std,panic_abort \
    --config 'source.crates-io.replace-with="std"' \
    --config "source.std.directory='$rustlib/src/rust/library/vendor'"
  rm target/$wasm_target/release/deps/*empty*
  as_root mkdir -p "$rustlib/$wasm_target/lib"
  as_root cp target/$wasm_target/release/deps/*.{rlib,rmeta} "$rustlib/$wasm_target/lib"
)

# Only a rebuild of pkg/ needs these. The npm package of wasm-pack downloads a binary as it installs, so it and wasm-bindgen
# are built from their crates, which takes several minutes.
need_wasm() {
  if ! has_wasm_target && ! { command -v rustup >/dev/null && rustup target add $wasm_target; }; then
    need_debian_rust
    has_wasm_target || build_wasm_std
  fi
  command -v wasm-pack >/dev/null || cargo install --locked wasm-pack
  local version
  version=$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)
  [ "$(wasm-bindgen --version 2>/dev/null)" = "wasm-bindgen $version" ] ||
    cargo install wasm-bindgen-cli --version "$version" --bin wasm-bindgen
}

need_python() {
  if ! cmp -s reference/requirements.txt .venv/requirements.txt; then
    python3 -m venv .venv || { apt_install python3-venv && python3 -m venv .venv; }
    .venv/bin/pip install --quiet -r reference/requirements.txt
    cp reference/requirements.txt .venv/
  fi
  export PATH="$PWD/.venv/bin:$PATH"
}

need_redis() {
  command -v redis-server >/dev/null || apt_install redis-server
}

need_chromium() {
  [ -n "${CHROMIUM:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null || apt_install chromium
}

# NETPDE_NODES lists a binary of each supported version of Node, with spaces between them. By default they come from conda-forge.
need_nodes() {
  [ -z "${NETPDE_NODES:-}" ] || return 0
  local major
  for major in 20 22 24; do
    if [ "$(node -p 'parseInt(process.versions.node)')" = $major ]; then
      NETPDE_NODES+=" $(command -v node)"
    elif [ -x .nodes/$major/bin/node ] || { command -v micromamba >/dev/null && micromamba create -q -y -p "$PWD/.nodes/$major" -c conda-forge "nodejs=$major"; }; then
      NETPDE_NODES+=" $PWD/.nodes/$major/bin/node"
    else
      echo "Node $major is missing. Install micromamba, or list a binary of Node 20, 22 and 24 in NETPDE_NODES." >&2
      return 1
    fi
  done
  export NETPDE_NODES
}
