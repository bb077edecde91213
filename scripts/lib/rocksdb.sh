# shellcheck shell=bash
# Builds RocksDB once into the user's cache, and points Cargo at it.
#
# librocksdb-sys compiles some 350 files one by one, again for every profile and every clone. The
# same sources as a few unity files parse the headers once each, and take a quarter of the time.

UNITY_FILES=6

build_rocksdb() {
  local target=$1 sources zstd scratch
  sources=$(crate_dirs | grep '/librocksdb-sys-[0-9]')
  zstd=$(crate_dirs | grep '/zstd-sys-[0-9]')
  scratch=$(mktemp -d "$target.XXXXXX")
  say "building RocksDB into $target (once, a few minutes)"

  grep -v -e '^util/build_version.cc' -e '^\s*$' "$sources/rocksdb_lib_sources.txt" |
    sed 's/.*/#include "&"/' >"$scratch/all"
  split -n "l/$UNITY_FILES" --additional-suffix=.cc "$scratch/all" "$scratch/unity-"
  cp "$sources/build_version.cc" "$scratch/"

  # The defines are those of librocksdb-sys's build.rs for Linux with the zstd feature.
  (cd "$scratch" && printf '%s\n' ./*.cc | xargs -P "$(nproc)" -n 1 "${CXX:-c++}" -c -std=c++20 -O2 -w \
    -fPIC -ffunction-sections -fdata-sections -include cstdint \
    -I"$sources/rocksdb/include" -I"$sources/rocksdb" -I"$sources" -I"$zstd/zstd/lib" \
    -I"$sources/rocksdb/third-party/gtest-1.8.1/fused-src" \
    -DNDEBUG=1 -DZSTD=1 -DHAVE_ALIGNED_NEW -DHAVE_UINT128_EXTENSION -DOS_LINUX \
    -DROCKSDB_PLATFORM_POSIX -DROCKSDB_LIB_IO_POSIX -DROCKSDB_SCHED_GETCPU_PRESENT \
    -DROCKSDB_AUXV_GETAUXVAL_PRESENT -DROCKSDB_FALLOCATE_PRESENT -DROCKSDB_RANGESYNC_PRESENT &&
    ar crs librocksdb.a ./*.o) || { rm -rf "$scratch"; fail "RocksDB did not compile"; }

  mkdir -p "$target"
  mv "$scratch/librocksdb.a" "$target/"
  rm -rf "$scratch"
}

use_cached_rocksdb() {
  # Elsewhere, and when the user names a library, Cargo's own build decides.
  if [ "$(uname -s)" != Linux ] || [ -n "${ROCKSDB_LIB_DIR:-}" ]; then return; fi
  local version cache target
  version=$(grep -A1 '^name = "librocksdb-sys"' Cargo.lock | sed -n 's/^version = "\(.*\)"/\1/p')
  cache=${XDG_CACHE_HOME:-$HOME/.cache}/entweave
  target=$cache/rocksdb-$version-$(uname -m)
  mkdir -p "$cache"
  if [ ! -f "$target/librocksdb.a" ]; then
    # A second script that starts meanwhile waits for this build and then uses it.
    (flock 9 && { [ -f "$target/librocksdb.a" ] || build_rocksdb "$target"; }) 9>"$cache/lock"
  fi
  export ROCKSDB_LIB_DIR=$target ROCKSDB_STATIC=1
}
