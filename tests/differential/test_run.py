"""Holds run.py to its job, with stock Lua as the subject and a fault planted in it."""

import subprocess
import sys
import unittest
from pathlib import Path


def compare(planted, *generators, count=50):
    command = [sys.executable, Path(__file__).with_name("run.py"), "lua5.4", f"--flags=-e '{planted}'",
               "--std", "5.4", "--count", str(count), *(["--only", *generators] if generators else [])]
    return subprocess.run(command, capture_output=True, text=True, check=False)


class Comparison(unittest.TestCase):
    def test_stock_lua_agrees_with_itself(self):
        done = compare("x = 1")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_a_wrong_result_is_shrunk_to_a_few_lines(self):
        done = compare("math.max = math.min", "language")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stdout, r"math\.max")
        self.assertLess(len(done.stdout.splitlines()), 25, done.stdout)

    def test_a_wrong_result_in_a_hot_loop_changes_its_checksum(self):
        done = compare("table.insert = function(t, v) t[#t + 1] = 0 end", "hot_loops", count=300)
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stdout, r"(?s)table\.insert\(.*# stock: .*# subject: ")

    def test_a_crash_is_shrunk_to_its_call(self):
        done = compare("string.packsize = function() os.exit(9) end", "pack")
        self.assertRegex(done.stdout, r"# -- program\n# try\(string.packsize.*\n# stock: .*\n# subject: died with code 9")


if __name__ == "__main__":
    unittest.main()
