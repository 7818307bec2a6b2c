# shellcheck shell=bash
# What the scripts share: where things are, which Clang to use, and the builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

fail() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# Prints the comment that opens the calling script.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
}

# Prints the name of an LLVM tool: version 19 where it is installed, else the system's own.
llvm_tool() {
  if command -v "$1-19" > /dev/null; then echo "$1-19"; else echo "$1"; fi
}

# configure FOLDER OPTION...: sets up a build folder, or gives the options to one that exists.
configure() {
  local folder=$1
  shift
  if [[ ! -f $folder/build.ninja ]]; then
    meson setup "$@" "$folder" "$root"
  elif (($# > 0)); then
    meson configure "$@" "$folder"
  fi
}

# Builds the optimised commands in build/, and shows the build's output only if it fails.
build_commands() {
  local log
  "$root/scripts/setup" build
  [[ -x $root/build/cmd/lua/lua ]] || echo "Building Perigee. This takes a few minutes, once." >&2
  if ! log=$({ configure "$root/build" && ninja -C "$root/build" cmd/lua/lua cmd/luac/luac; } 2>&1 < /dev/null); then
    echo "$log" >&2
    fail "the build failed"
  fi
}

# The build with ASan, UBSan, assertions, PERIGEE_STRESS and the counters that guide libFuzzer.
configure_sanitized() {
  local checks='-fno-sanitize-recover=all -gline-tables-only -fsanitize-coverage=inline-8bit-counters,pc-table'
  # A distribution's flag, for the test that the JIT's binaries are not marked by it.
  if [[ $(uname -m) == x86_64 ]]; then checks+=' -fcf-protection=full'; fi
  CXX=$(llvm_tool clang++) CC=$(llvm_tool clang) configure "$root/build-sanitize" \
    -Dtests=enabled -Dwerror=true -Dstress=true -Doptimization=1 -Db_ndebug=false -Db_lto=false \
    -Db_sanitize=address,undefined -Db_lundef=false -Dcpp_args="$checks"
}

# clang-tidy takes its flags from that build.
configure_for_tidy() {
  configure_sanitized > /dev/null && ninja -C "$root/build-sanitize" build.ninja > /dev/null
}

# become_tidy [PATH...]: replaces the calling subshell with clang-tidy's driver, at the lowest priority.
become_tidy() {
  exec nice -n 19 python3 "$root/scripts/support/tidy.py" --build "$root/build-sanitize" \
    --clang "$(llvm_tool clang++)" --clang-tidy "$(llvm_tool clang-tidy)" "$@"
}

# A refused allocation is for the program to handle, and not a finding.
export_sanitizer_options() {
  export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
  export ASAN_OPTIONS=${ASAN_OPTIONS:-allocator_may_return_null=1}
}
