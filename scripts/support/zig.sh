# shellcheck shell=bash
# What the targets that zig builds share. It has Clang, libc++, and the C libraries of other systems.
: "${root:?}" "${toolchain:?}"

zig=$(command -v zig) || zig=$root/build-toolchains/zig/bin/zig

# zig's own defaults are debug information, frame pointers and, when it does not optimize, UBSan.
zig_options=(-g0 -fomit-frame-pointer -fno-sanitize=undefined "-isystem$toolchain/include")

install_zig() {
  command -v zig > /dev/null || install_from_conda_forge "$root/build-toolchains/zig" 'zig=0.15'
}

# build_zig_libraries TRIPLE OPTION...: zig builds them at its first link with those options, which takes a minute.
build_zig_libraries() {
  mkdir -p "$toolchain"
  echo 'int main() {}' > "$toolchain/empty.cpp"
  "$zig" c++ -target "$@" "${zig_options[@]}" -w -o "$toolchain/empty" "$toolchain/empty.cpp"
}

# zig_binaries TRIPLE OPTION...: prints that section of a cross file.
zig_binaries() {
  local options
  printf -v options ", '%s'" -target "$@" "${zig_options[@]}"
  cat << END
[binaries]
cpp = ['$root/scripts/support/zig_for_meson.sh', '$zig', 'c++'$options]
ar = ['$root/scripts/support/zig_for_meson.sh', '$zig', 'ar']
pkgconfig = 'pkg-config'
END
}
