#!/usr/bin/env bash
# Usage: debian_package.sh INSTALLATION VERSION ARCHITECTURE LIBSTDCXX FOLDER
#
# Writes a Debian package of a stripped installation to FOLDER. LIBSTDCXX is the oldest release of GCC whose C++ library
# will do. Debian's own packages have /usr/bin/lua, /usr/include/lua5.4 and the rest, so this one keeps to /opt.
set -euo pipefail
# shellcheck source=scripts/support/common.sh
source "$(dirname "$0")/common.sh"
installation=$1 version=$2 architecture=$3 libstdcxx=$4 output=$5

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
chmod 755 "$tree"
mkdir -p "$tree"/{DEBIAN,opt,usr/bin,usr/share/doc/perigee,usr/share/lintian/overrides,usr/share/man/man1}
cp -a "$installation" "$tree/opt/perigee"
ln -s /opt/perigee/bin/lua "$tree/usr/bin/perigee"
cat "$root/LICENSE" <(echo) "$root/docs/notices.md" > "$tree/usr/share/doc/perigee/copyright"
gzip -9n < "$root/docs/changelog.md" > "$tree/usr/share/doc/perigee/changelog.gz"
gzip -9n < "$root/cmd/man/perigee.1" > "$tree/usr/share/man/man1/perigee.1.gz"
echo "perigee: dir-or-file-in-opt" > "$tree/usr/share/lintian/overrides/perigee"
(cd "$tree" && find opt usr -type f -print0 | sort -z | xargs -0 md5sum) > "$tree/DEBIAN/md5sums"
# The version that stands for packed relocations has no number. They came with 2.36.
libc=$(readelf --version-info "$tree"/opt/perigee/bin/{lua,luac} | sed 's/GLIBC_ABI_DT_RELR/GLIBC_2.36/' |
  grep -o 'GLIBC_[0-9][0-9.]*' | sort -uV | tail -n 1)
cat > "$tree/DEBIAN/control" << END
Package: perigee
Version: $version
Architecture: $architecture
Maintainer: The Perigee authors
Installed-Size: $(du -sk --exclude=DEBIAN "$tree" | cut -f 1)
Depends: libc6 (>= ${libc#GLIBC_}), libstdc++6 (>= $libstdcxx)
Section: interpreters
Priority: optional
Description: fast implementation of Lua 5.1 to 5.5
 The lua and luac commands, headers and libraries, in /opt/perigee.
 The command perigee is that lua.
END
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$output/perigee_${version}_$architecture.deb" > /dev/null
echo "$output/perigee_${version}_$architecture.deb"
