"""The parts of scripts/speed. docs/benchmarks.md describes the sets of programs and the method."""
