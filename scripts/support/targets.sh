# shellcheck shell=bash
# Building for a target: a system with a toolchain of its own. Each has a file in targets/, which may set these.
#   target_packages     what scripts/setup installs from Debian
#   target_programs     what it looks for on other systems
#   target_options      options for Meson
#   warm_up             a function that needs nothing from Debian, and so runs while apt leaves a core idle
#   install_toolchain   a function that puts the other tools into $toolchain
#   cross_file          a function that prints Meson's cross file. Its property `tests` names folders under tests/
#   pack                a function that turns the installation in $work/$name into files in $output, and prints their names
: "${root:?source common.sh first}"

target_names() { basename --suffix=.sh "$root"/scripts/support/targets/*.sh; }

is_target() { target_names | grep --quiet --line-regexp --fixed-strings -- "$1"; }

# Targets define the same names, so a script that needs several loads each in a subshell.
# shellcheck disable=SC2034
load_target() {
  is_target "$1" || fail "unknown target '$1'; the targets are: $(target_names | xargs)"
  target=$1
  build=$root/build-$target
  toolchain=$root/build-toolchains/$target
  target_packages=() target_programs=() target_options=()
  # shellcheck disable=SC2317
  warm_up() { :; }
  # shellcheck disable=SC2317
  install_toolchain() { :; }
  # shellcheck source=/dev/null
  source "$root/scripts/support/targets/$target.sh"
}

# build_target NAME [OPTION...]: builds in build-NAME/, once scripts/setup has installed the toolchain.
build_target() (
  load_target "$1"
  shift
  [[ -f $build/build.ninja ]] || set -- --cross-file "$toolchain/cross.ini" "$@"
  configure "$build" "${target_options[@]}" "$@" && echo "$target" > "$build/target" && ninja -C "$build"
)

set_up_target() (
  load_target "$1"
  mkdir -p "$toolchain/include"
  link_headers
  install_toolchain
  # Meson configures again whenever the file is newer than the build.
  cross_file > "$toolchain/cross.new"
  cmp --silent "$toolchain"/cross.{new,ini} || cp "$toolchain"/cross.{new,ini}
)

# The libraries that are only headers serve every system. They get a folder of their own, $toolchain/include, since
# /usr/include also has this machine's C library.
link_headers() {
  local name
  for name in CLI fmt rapidjson utf8cpp utf8.h utf8 xbyak xxhash.h; do
    [[ ! -e /usr/include/$name ]] || ln --symbolic --force --no-dereference "/usr/include/$name" "$toolchain/include/$name"
  done
}

# install_from_conda_forge FOLDER [OPTION...] PACKAGE...: makes an environment there, unless it has just these.
install_from_conda_forge() {
  local folder=$1 conda
  shift
  [[ ! -f $folder/wanted || $(< "$folder/wanted") != "$*" ]] || return 0
  conda=$(command -v micromamba || command -v conda) ||
    fail "the target $target needs these packages of conda-forge, so put micromamba or conda on the path: $*"
  echo "Installing $* from conda-forge"
  rm -rf "$folder"
  "$conda" create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$@"
  echo "$*" > "$folder/wanted"
}

# install_libffi PLATFORM: for a cross file whose property `libffi` is $toolchain/libffi/lib/libffi.a. conda-forge's
# archive is position-independent, and calls nothing that an old glibc or musl lacks.
install_libffi() {
  CONDA_SUBDIR=$1 install_from_conda_forge "$toolchain/libffi" --no-deps 'libffi=3'
  ln --symbolic --force "$toolchain"/libffi/include/ffi*.h "$toolchain/include"
}

# Prints the start of a compiler's command in a cross file. Meson itself uses ccache only for this machine's compiler.
ccache_in_cross_file() {
  if command -v ccache > /dev/null; then echo "'ccache', "; fi
}

# pack_tarball STRIP: strips the installation with that program, and writes it as a tarball.
pack_tarball() {
  : "${work:?}" "${name:?}" "${output:?}"
  find "$work/$name" -type f \( -path '*/bin/*' -o -name '*.so.*' \) -exec "$1" --strip-unneeded {} +
  find "$work/$name" -type f -name '*.so*' -exec chmod a-x {} +
  tar --create --gzip --owner=0 --group=0 --sort=name --file "$output/$name.tar.gz" -C "$work" "$name"
  echo "$output/$name.tar.gz"
}

# pack_for_debian ARCHITECTURE LIBSTDCXX: writes the stripped installation as a Debian package too.
pack_for_debian() {
  if command -v dpkg-deb > /dev/null; then
    "$root/scripts/support/debian_package.sh" "$work/$name" "${version:?}" "$1" "$2" "$output"
  else
    echo "package: there is no dpkg-deb, so no Debian package was made" >&2
  fi
}
