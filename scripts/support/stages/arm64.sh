# shellcheck shell=bash disable=SC2034,SC2154
setup_jobs["arm64"]=arm64
all+=(arm64)

stage_arm64() {
  check "arm64: the build" build_target linux-aarch64 -Dtests=enabled -Dwerror=true || return 0
  run_tests arm64 "$root/build-linux-aarch64"
}
