#!/bin/sh
# Stands in for `lua`, with its heap at the address in PERIGEE_TEST_HEAP: see placed_heap.cpp.
LD_PRELOAD='@LIBRARY@' exec '@COMMAND@' "$@"
