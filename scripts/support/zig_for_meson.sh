#!/bin/sh
# Usage: zig_for_meson.sh ZIG ARGUMENT...
#
# Runs `zig c++`. Meson before 1.6 does not know the name that zig gives its linker, which is LLD.
zig=$1
shift
case " $* " in
  *" -Wl,--version "*) exec "$zig" ld.lld --version ;;
esac
exec "$zig" c++ "$@"
