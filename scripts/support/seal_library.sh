#!/usr/bin/env bash
# Usage: seal_library.sh NM OBJCOPY SHARED_LIBRARY OUTPUT COMPILER... -Wl,--whole-archive ARCHIVE...
#
# Links the archives into the one object of a static library, whose only global symbols are those that the shared
# library exports. Hidden visibility is not enough in an archive: a host's own copy of Xbyak or fmt, perhaps of another
# version, would take the place of ours. With one object, a host also has the whole API to offer to C modules.
#
# Stock Lua's archive has an object for the auxiliary library, one for luaL_openlibs and one for each standard library,
# and a host that defines the functions of one gets its own. Weak symbols allow the same here.
set -euo pipefail
nm=$1 objcopy=$2 shared_library=$3 output=$4
shift 4

# A compiler that is newer than its system's C++ library has the difference in this archive, which a host's may lack.
compiler=()
for word; do
  [[ $word != -Wl,--whole-archive ]] || break
  compiler+=("$word")
done
newer_parts=$("${compiler[@]}" -print-file-name=libstdc++_nonshared.a)
[[ ! -f $newer_parts ]] || set -- "$@" "$newer_parts"

"$nm" --dynamic --defined-only --portability "$shared_library" | grep -o '^lua[A-Za-z0-9_]*' > "$output.exports"
"$@" -r -nostdlib -fno-lto -o "$output"
# Without their groups, inline functions are no longer merged with the host's. Code for link-time optimisation would
# bring the names back.
"$objcopy" --keep-global-symbols="$output.exports" --wildcard --weaken-symbol='luaL_*' --weaken-symbol='luaopen_*' \
  --remove-section=.group --remove-section='.gnu.lto_*' --remove-section='.gnu.debuglto_*' --remove-section=.llvm.lto \
  "$output"
