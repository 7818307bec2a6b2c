# shellcheck shell=bash disable=SC2034
# Any Linux on x86-64: static commands, with musl inside.
target_packages=(libxbyak-dev)
# shellcheck source=scripts/support/zig.sh
source "${root:?}/scripts/support/zig.sh"

warm_up() {
  install_zig
  build_zig_libraries x86_64-linux-musl -fPIC -pie
}

install_toolchain() {
  install_libffi linux-64
}

cross_file() {
  zig_binaries x86_64-linux-musl -fPIC
  cat << END

[built-in options]
# With -pie in Meson's own checks too, zig builds its libraries only once. 'luac --exe' needs the note of a build id.
cpp_link_args = ['-pie', '-Wl,--build-id=sha1']

[properties]
tests = 'packages'
static = true
libffi = '$toolchain/libffi/lib/libffi.a'
needs_exe_wrapper = $([[ $(uname -m) == x86_64 ]] && echo false || echo true)

[host_machine]
system = 'linux'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
END
}

# Without libraries and C modules, the headers are of no use.
pack() {
  rm -r "${work:?}/${name:?}/include"
  pack_tarball strip
}
