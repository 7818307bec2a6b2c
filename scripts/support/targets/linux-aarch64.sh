# shellcheck shell=bash disable=SC2034
# Linux on arm64, with glibc 2.28 or later.
processor=aarch64 conda_platform=linux-aarch64 debian_architecture=arm64 target_tests='arm64 packages'
target_packages=(libc6-arm64-cross qemu-user)
target_programs=(qemu-aarch64)
# shellcheck source=scripts/support/old_glibc.sh
source "${root:?}/scripts/support/old_glibc.sh"
