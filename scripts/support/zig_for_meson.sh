#!/bin/sh
# Usage: zig_for_meson.sh ZIG (c++ | ar) ARGUMENT...
#
# Runs that tool of zig, with answers to Meson's questions that lead it to options which zig takes.
zig=$1
shift
case " $* " in
  # Meson before 1.6 does not know the name that zig gives its linkers, which take LLD's options.
  *" -Wl,--version "*) exec "$zig" ld.lld --version ;;
  *-macos*" -Wl,-v "*) echo ld64.lld >&2 && exit ;;
  # zig's linker cannot read thin archives.
  " ar -h ") "$zig" ar -h | grep -v '\[T\]'; exit ;;
esac

# zig does not know this option. It links for Linux statically, so there are no C modules to export the API to.
for word; do
  shift
  case $word in -Wl,--dynamic-list=*) ;; *) set -- "$@" "$word" ;; esac
done
exec "$zig" "$@"
