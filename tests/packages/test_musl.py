"""The static package needs nothing of the system but its kernel: test_musl.py BUILD"""

import os
import shutil
import sys
import unittest

from unpacked import HOT_LOOP, SORT_WITH_A_CALLBACK, UnpackedPackage

[BUILD] = sys.argv[1:]
AS_ROOT = () if os.geteuid() == 0 else ("unshare", "--map-root-user")
NO_MODULES = "this is a static build of Perigee, which cannot load C modules or libraries"


class Package(UnpackedPackage):
    build = BUILD

    def setUp(self):
        self.root = self.folder / "root"
        shutil.rmtree(self.root, ignore_errors=True)
        self.root.mkdir()
        for command in ("lua", "luac"):
            shutil.copy(self.folder / "bin" / command, self.root)

    def in_empty_root(self, *command, status=0):
        return self.output(*AS_ROOT, shutil.which("chroot", path="/usr/sbin:/usr/bin"), self.root, *command, status=status)

    def test_the_commands_are_static_and_position_independent(self):
        for command in ("bin/lua", "bin/luac"):
            headers = self.output("readelf", "--file-header", "--program-headers", "--dynamic", command)
            self.assertRegex(headers, r"Type: +DYN")
            self.assertNotRegex(headers, "INTERP|NEEDED")

    def test_the_jit_runs_in_an_empty_root(self):
        self.assertRegex(self.in_empty_root("/lua", "--jit-log", "-e", HOT_LOOP), r"(?s)compiled loop.*500000500000\n")

    def test_the_limits_and_the_profiler_work_in_an_empty_root(self):
        self.assertIn("time limit", self.in_empty_root("/lua", "--timeout", "0.1", "-e", "while true do end", status=1))
        self.assertIn("not enough memory", self.in_empty_root(
            "/lua", "--max-memory", "8M", "-e", "local t = {} for i = 1, 1e9 do t[i] = {} end", status=1))
        (self.root / "busy.lua").write_text("local x = 0\nwhile os.clock() < 0.3 do for i = 1, 1e5 do x = x + i end end")
        self.assertIn("busy.lua:2", self.in_empty_root("/lua", "--profile", "busy.lua"))

    def test_luac_makes_an_executable_with_data_in_an_empty_root(self):
        (self.root / "main.lua").write_text("print(io.open(require('perigee.fs').script_folder() .. '/text'):read('a'))")
        (self.root / "text").write_text("carried")
        self.in_empty_root("/luac", "--exe", "--data", "text", "-o", "app", "main.lua")
        (self.root / "text").unlink()
        self.assertEqual(self.in_empty_root("/app"), "carried\n")
        self.output("strip", "root/app")
        self.assertEqual(self.in_empty_root("/app"), "carried\n")

    def test_the_ffi_calls_back_in_an_empty_root(self):
        source = "print(require('perigee.ffi').cast('int (*)(int, double)', function(a, b) return a * b end)(6, 7))"
        self.assertEqual(self.in_empty_root("/lua", "-e", source), "42\n")

    def test_whatever_needs_the_dynamic_loader_says_why_it_fails(self):
        self.output("cc", "-shared", "-fPIC", "-x", "c", "/dev/null", "-o", "module.so")
        for source in ("require 'module'", "assert(package.loadlib('./module.so', '*'))", "require('perigee.ffi').load('z')",
                       SORT_WITH_A_CALLBACK):
            self.assertIn(NO_MODULES, self.output("bin/lua", "-e", source, status=1), source)
        (self.folder / "main.lua").write_text("require 'module'")
        self.assertIn("is a static build, which cannot load C modules", self.output("bin/luac", "--exe", "main.lua", status=1))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
