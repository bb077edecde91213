# shellcheck shell=bash
# What every script needs: the project's root as working folder, and the tools to build with.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}
[[ $CARGO_TARGET_DIR = /* ]] || CARGO_TARGET_DIR=$PWD/$CARGO_TARGET_DIR
export CARGO_TARGET_DIR

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }

install_packages() {
  command -v apt-get >/dev/null || fail "please install these, or your system's equivalents: $*"
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  say "installing $*"
  "${sudo[@]}" apt-get update -qq >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# Prints the folder of each locked dependency, with a slash at its end. Fetches those that are missing.
crate_dirs() {
  cargo metadata --format-version 1 --locked |
    grep -o '"manifest_path":"[^"]*"' | sed 's/^"manifest_path":"//; s/Cargo.toml"$//'
}

has_libclang() {
  [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname -s)" = Darwin ] ||
    compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null || compgen -G '/usr/lib*/libclang.so' >/dev/null
}

need_rust() {
  PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
  command -v cargo >/dev/null && return
  command -v rustup >/dev/null || fail "Rust is missing: install it from https://rustup.rs and run this again"
  rustup default stable >&2
}

need_build_tools() {
  need_rust
  local missing=()
  command -v "${CXX:-c++}" >/dev/null || missing+=(g++)
  has_libclang || missing+=(libclang-dev)
  [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"
  use_cached_rocksdb
}

# The tests start clusters of their own, and use only the package's programs.
need_postgres() {
  command -v initdb >/dev/null || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null ||
    install_packages postgresql
  command -v openssl >/dev/null || install_packages openssl
}

# shellcheck source=scripts/lib/rocksdb.sh
. scripts/lib/rocksdb.sh
