# shellcheck shell=bash disable=SC2034
# Windows on x86-64, with MinGW. Wine runs the tests.
target_packages=(g++-mingw-w64-x86-64-posix libxbyak-dev wine wine64)
target_programs=(x86_64-w64-mingw32-g++-posix wine)
target_options=(--bindir=bin --libdir=lib)
mingw=x86_64-w64-mingw32

cross_file() {
  cat << END
[binaries]
cpp = [$(ccache_in_cross_file)'$mingw-g++-posix']
ar = '$mingw-ar'
strip = '$mingw-strip'
windres = '$mingw-windres'
pkgconfig = 'pkg-config'

[built-in options]
cpp_args = ['-isystem', '${toolchain:?}/include']

[properties]
tests = ''
needs_exe_wrapper = true

[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
END
}

pack() {
  : "${work:?}" "${name:?}" "${output:?}"
  rm -rf "$work/$name"/share/{bash-completion,fish,man,zsh}
  find "$work/$name" \( -name '*.exe' -o -name '*.dll' \) -exec "$mingw-strip" {} +
  # Parts of its runtime are linked in.
  cp /usr/share/doc/mingw-w64-common/copyright "$work/$name/share/doc/perigee/mingw-w64.txt"
  rm -f "$output/$name.zip"
  python3 -m zipfile --create "$output/$name.zip" "$work/$name"
  echo "$output/$name.zip"
}
