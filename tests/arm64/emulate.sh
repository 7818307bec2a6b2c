#!/bin/sh
# Stands in for an arm64 command, under the name by which it was called.
exec qemu-aarch64 -L /usr/aarch64-linux-gnu -0 "$0" '@COMMAND@' "$@"
