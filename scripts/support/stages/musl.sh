# shellcheck shell=bash disable=SC2034,SC2154
setup_jobs["musl"]="release linux-musl-x86_64"
all+=(musl)

stage_musl() {
  check "musl: the build" build_target linux-musl-x86_64 -Dtests=enabled -Dwerror=true || return 0
  run_tests musl "$root/build-linux-musl-x86_64"
}
