# shellcheck shell=bash disable=SC2034,SC2154
# Nothing can run the result, so it is no target of scripts/package.
setup_jobs["macos"]=build

build_for_macos() (
  target=macos toolchain=$root/build-toolchains/macos
  # shellcheck source=scripts/support/zig.sh
  source "$root/scripts/support/zig.sh"
  mkdir -p "$toolchain/include" && link_headers && install_zig && install_libffi osx-arm64 || exit
  # The C++ library of earlier releases cannot read or write floats.
  zig_binaries aarch64-macos.13.3 > "$toolchain/cross.ini"
  cat >> "$toolchain/cross.ini" << END

[built-in options]
pkg_config_path = '$toolchain/libffi/lib/pkgconfig'

[host_machine]
system = 'darwin'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
  [[ -f $root/build-macos/build.ninja ]] || set -- --cross-file "$toolchain/cross.ini"
  configure "$root/build-macos" "$@" -Dwerror=true -Doptimization=0 && ninja -C "$root/build-macos"
)

stage_macos() {
  check "macos: the build" build_for_macos || true
}
