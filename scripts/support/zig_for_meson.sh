#!/bin/sh
# Usage: zig_for_meson.sh ZIG ARGUMENT...
#
# Runs `zig c++`. Meson before 1.6 does not know the name that zig gives its linkers, which take LLD's options.
zig=$1
shift
case " $* " in
  *" -Wl,--version "*) exec "$zig" ld.lld --version ;;
  *-macos*" -Wl,-v "*) echo ld64.lld >&2 && exit ;;
esac
exec "$zig" c++ "$@"
