"""A build with the JIT is never marked as fit for shadow stacks or checked branches: test_marks.py BUILD

BUILD has -fcf-protection=full among its flags.
"""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(sys.argv[1])
ROOT = Path(__file__).resolve().parents[2]


def notes_of(path):
    return subprocess.check_output(["readelf", "--notes", path], text=True)


class Marks(unittest.TestCase):
    def test_the_flag_marks_the_interpreter(self):
        self.assertIn("IBT, SHSTK", notes_of(BUILD / "vm/libperigee_interpreter.a.p/meson-generated_perigee_interpreter-unity0.cpp.o"))

    # The C library's start files or libffi may be unmarked by chance, so `lua` alone would prove little.
    def test_the_back_end_and_what_links_it_are_unmarked(self):
        objects = list(BUILD.glob("vm/libperigee_jit_backend.a.p/*.o"))
        self.assertTrue(objects)
        for path in (*objects, BUILD / "cmd/lua/lua", BUILD / "vm/capi/liblua5.4.a"):
            self.assertNotRegex(notes_of(path), "IBT|SHSTK", path)

    def test_a_linker_option_that_forces_a_mark_is_refused(self):
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(["meson", "setup", folder, ROOT], env=os.environ | {"LDFLAGS": "-Wl,-z,relro,-z,shstk"},
                                  capture_output=True, text=True, check=False)
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("the JIT cannot run with the linker option -z shstk", done.stdout)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
