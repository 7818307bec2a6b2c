"""test_compiled.py LUA DIALECT [PROGRAM_COUNT]: compiled code does with C data what the FFI's builtins do, and without them."""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
LUA, DIALECT = sys.argv[1:3]
PROGRAM_COUNT = sys.argv[3] if len(sys.argv) > 3 else "100"
FIRST_SEEDS = {"eager,verify": "1", "eager,check": "10001", "eager,deopt": "20001"}


def run(mode, script, *arguments):
    done = subprocess.run([LUA, "--std", DIALECT, HERE / script, *arguments], env={**os.environ, "PERIGEE_JIT": mode},
                          capture_output=True, encoding="latin-1", timeout=280, check=False)
    if done.returncode != 0:
        raise AssertionError(f"{script} ends with {done.returncode} under {mode}: {done.stderr[-600:]}")
    return done


class CompiledCode(unittest.TestCase):
    def assert_same_lines(self, actual, expected):
        self.assertEqual(len(actual.split("\n")), len(expected.split("\n")))
        self.assertEqual([pair for pair in zip(actual.split("\n"), expected.split("\n")) if pair[0] != pair[1]][:3], [])

    def test_each_fast_path_gives_the_results_of_the_builtins(self):
        expected = run("off", "fast_paths.lua").stdout
        self.assertGreater(expected.count("\ttrue "), 5000)
        for mode in ("eager,verify", "eager,check"):
            self.assert_same_lines(run(mode, "fast_paths.lua").stdout, expected)

    def test_a_fast_path_calls_no_builtin_and_allocates_only_what_escapes(self):
        cases = re.findall(r"^case\t(.*)\t(.*)\n((?s:.*?))^warm$", run("eager,dump,log", "fast_paths.lua", "warm").stderr, re.M)
        self.assertGreater(len(cases), 150)
        for allocation, body, graphs in cases:
            with self.subTest(body):
                graph = re.findall(r"^-- after block_ordering\n((?:[b ].*\n)*)jit: compiled function at case:1:", graphs, re.M)[-1]
                self.assertNotRegex(graph, r"fall_back|^ *call |^ *exit")
                self.assertEqual(" = allocate" in graph, allocation == "allocates")

    def test_generated_programs_agree_with_the_interpreter(self):
        for mode, first_seed in FIRST_SEEDS.items():
            expected = run("off", "programs.lua", first_seed, PROGRAM_COUNT).stdout
            self.assertLess(expected.count("program:"), int(PROGRAM_COUNT), "most programs should run to their end")
            self.assert_same_lines(run(mode, "programs.lua", first_seed, PROGRAM_COUNT).stdout, expected)


unittest.main(argv=sys.argv[:1])
