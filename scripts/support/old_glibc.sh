# shellcheck shell=bash
# What the targets for glibc share: conda-forge's GCC, with the glibc 2.28 of RHEL 8 and Debian 10.
: "${toolchain:?}" "${processor:?}" "${conda_platform:?}" "${debian_architecture:?}"

tool_prefix=$toolchain/gcc/bin/$processor-conda-linux-gnu-
sysroot=$toolchain/gcc/$processor-conda-linux-gnu/sysroot
# shellcheck disable=SC2034
target_options=(--libdir "lib/$processor-linux-gnu")

install_toolchain() {
  local libraries
  install_from_conda_forge "$toolchain/gcc" "gxx_impl_$conda_platform=14" "sysroot_$conda_platform=2.28"
  install_libffi "$conda_platform"
  libraries=$(dirname "$("${tool_prefix}g++" -print-libgcc-file-name)")
  # conda's GCC would have every program search its environment for libraries.
  sed --in-place 's/%{!static:-rpath [^}]*}//' "$libraries/specs"
  # For the tests, which run C++ modules on that glibc.
  ln --symbolic --force "$libraries"/{libstdc++.so.6,libgcc_s.so.1} "$sysroot/lib64"
  separate_newer_cpp_library "$libraries"
}

# A host must share its C++ runtime with our libraries, for exceptions, and those systems have GCC 8's. So, as with Red
# Hat's compilers, what has been added since is linked statically.
separate_newer_cpp_library() (
  local members=(condition_variable.o eh_call.o eh_ptr.o floating_from_chars.o floating_to_chars.o functexcept.o
    memory_resource.o snprintf_lite.o string-inst.o)
  mkdir -p "$toolchain/lib" && cd "$toolchain/lib" || exit
  "${tool_prefix}ar" x "$1/libstdc++.a" "${members[@]}"
  # Two of them call this private function. Its own member would also hide the host's std::set_terminate.
  "${tool_prefix}g++" -O2 -fPIC -fvisibility=hidden -c -o terminate.o -x c++ - <<< \
    'namespace __cxxabiv1 { void __terminate(void (*handler)()) { handler(); __builtin_abort(); } }'
  "${tool_prefix}ar" rcsD libstdc++_nonshared.a "${members[@]}" terminate.o
  rm "${members[@]}" terminate.o
  echo 'INPUT(libstdc++_nonshared.a libstdc++.so.6)' > libstdc++.so
)

cross_file() {
  cat << END
[binaries]
cpp = [$(ccache_in_cross_file)'${tool_prefix}g++', '-B$toolchain/lib', '-isystem$toolchain/include']
ar = '${tool_prefix}gcc-ar'
nm = '${tool_prefix}nm'
objcopy = '${tool_prefix}objcopy'
strip = '${tool_prefix}strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-$processor', '-L', '$sysroot']

[properties]
tests = '${target_tests:?}'
tool_prefix = '$tool_prefix'
glibc = '$sysroot'
libffi = '$toolchain/libffi/lib/libffi.a'
needs_exe_wrapper = $([[ $processor == "$(uname -m)" ]] && echo false || echo true)

[host_machine]
system = 'linux'
cpu_family = '$processor'
cpu = '$processor'
endian = 'little'
END
}

pack() {
  pack_tarball "${tool_prefix}strip"
  pack_for_debian "$debian_architecture" 8
}
