"""The base of the tests that use what scripts/package makes of a target's build."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests/ecosystem/samples"
HOT_LOOP = "local sum = 0 for i = 1, 1000000 do sum = sum + i end print(sum)"
SORT_WITH_A_CALLBACK = """
    local ffi = require "perigee.ffi"
    ffi.cdef "void qsort(void*, size_t, size_t, int (*)(const int*, const int*))"
    local list = ffi.new("int[3]", 3, 1, 2)
    ffi.C.qsort(list, 3, 4, function(a, b) return a[0] - b[0] end)
    print(list[0], list[1], list[2])"""


class UnpackedPackage(unittest.TestCase):
    """Commands run in the folder into which the tarball of `build` was unpacked."""

    build = None

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.output(ROOT / "scripts/package", "--from", cls.build, ".")
        target = Path(cls.build, "target").read_text().strip()
        [tarball] = cls.folder.glob(f"perigee-*-{target}.tar.gz")
        cls.output("tar", "--extract", "--strip-components=1", "--file", tarball)

    @classmethod
    def output(cls, *command, status=0):
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("LUA_", "PERIGEE_"))}
        done = subprocess.run(command, cwd=cls.folder, env=environment | {"LC_ALL": "C"}, stdin=subprocess.DEVNULL,
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300, check=False)
        assert done.returncode == status, f"{command} ended with {done.returncode}:\n{done.stdout[:3000]}"
        return done.stdout
