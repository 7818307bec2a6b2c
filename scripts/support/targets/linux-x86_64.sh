# shellcheck shell=bash disable=SC2034
# Linux on x86-64, with glibc 2.28 or later.
processor=x86_64 conda_platform=linux-64 debian_architecture=amd64 target_tests=packages
target_packages=(libxbyak-dev)
# shellcheck source=scripts/support/old_glibc.sh
source "${root:?}/scripts/support/old_glibc.sh"
