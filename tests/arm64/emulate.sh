#!/bin/sh
# Stands in for an arm64 command, under the name by which it was called.
exec qemu-aarch64 -L '@GLIBC@' -0 "$0" '@COMMAND@' "$@"
