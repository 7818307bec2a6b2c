# shellcheck shell=bash disable=SC2034,SC2154
setup_jobs["windows"]="release windows-x86_64"
all+=(windows)

# The build is optimised, since MinGW's linker is slow with the many sections of one that is not.
stage_windows() {
  check "windows: the build" build_target windows-x86_64 -Dwerror=true && have_build release build_release || return 0
  check "windows: the package under Wine" \
    python3 "$root/tests/windows/test_package.py" "$root/build-windows-x86_64" "$root/build/cmd/luac/luac" || true
}
