#!/usr/bin/env python3
"""Checks the encoder against binutils, and uses the package of a cross build under QEMU: run.py BUILD"""

import os
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(sys.argv.pop(1)).resolve()
ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests/ecosystem/samples"
QEMU = ("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu")
DIALECTS = ("5.3", "5.4", "5.5")
HOT_LOOP = "local sum = 0 for i = 1, 1000000 do sum = sum + i end print(sum)"


class InFolder(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))

    @classmethod
    def output(cls, *command: str | Path) -> str:
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("LUA_", "PERIGEE_"))}
        done = subprocess.run(command, cwd=cls.folder, env=environment, stdin=subprocess.DEVNULL, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300, check=False)
        assert done.returncode == 0, f"{command} ended with {done.returncode}:\n{done.stdout[:3000]}"
        return done.stdout


class Encoder(InFolder):
    def test_every_instruction_is_what_the_assembler_makes_of_its_text(self) -> None:
        cases = [line.split(" ", 1) for line in self.output(*QEMU, BUILD / "tests/arm64/encodings").splitlines()]
        (self.folder / "all.s").write_text("".join(f"{text}\n" for _, text in cases))
        self.output("aarch64-linux-gnu-as", "-march=armv8-a", "all.s", "-o", "all.o")
        self.output("aarch64-linux-gnu-objcopy", "-O", "binary", "all.o", "all.bin")
        words = [f"{word:08x}" for (word,) in struct.iter_unpack("<I", (self.folder / "all.bin").read_bytes())]
        self.assertEqual([(*case, word) for case, word in zip(cases, words, strict=True) if case[0] != word][:10], [])
        self.assertEqual(sum(text.startswith("fmov d5,") for _, text in cases), 256)


class Package(InFolder):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.output(ROOT / "scripts/package", "--from", BUILD, ".")
        [tarball] = cls.folder.glob("perigee-*-linux-aarch64.tar.gz")
        cls.output("tar", "--extract", "--strip-components=1", "--file", tarball)

    def test_the_debian_package_is_for_arm64(self) -> None:
        [package] = self.folder.glob("perigee_*_arm64.deb")
        self.assertEqual(self.output("dpkg-deb", "--field", package, "Architecture"), "arm64\n")
        self.output("dpkg-deb", "--extract", package, "root")
        self.assertIn("(JIT for arm64)", self.output(*QEMU, "root/opt/perigee/bin/lua", "--version"))

    def test_a_c_module_of_each_dialect_loads_and_learns_the_version(self) -> None:
        for dialect in DIALECTS:
            self.output("aarch64-linux-gnu-gcc", "-shared", "-fPIC", f"-Iinclude/lua{dialect}",
                        SAMPLES / "rock/greeting.c", "-o", "greeting.so")
            greeting = self.output(*QEMU, f"bin/lua{dialect}", "-e", "print(require('greeting').greet('arm'))")
            self.assertRegex(greeting, rf"\Ahello arm from 50{dialect[-1]}, built with Perigee")

    def test_an_exception_passes_through_compiled_code(self) -> None:
        self.output("aarch64-linux-gnu-g++", "-shared", "-fPIC", "-Iinclude/lua5.4", SAMPLES / "thrower.cpp",
                    "-o", "thrower.so")
        source = "print(pcall(require 'thrower', function(throw) for i = 1, 1e6 do (i < 1e6 and type or throw)(i) end end))"
        self.assertRegex(self.output(*QEMU, "bin/lua", "--jit-log", "-e", source), r"(?s)compiled loop.*false\t1000000\n")

    def test_a_host_links_to_the_static_library(self) -> None:
        [archive] = self.folder.glob("lib*/**/liblua5.4.a")
        self.output("aarch64-linux-gnu-gcc", "-Iinclude/lua5.4", SAMPLES / "host.c", archive, "-lstdc++", "-lm", "-o", "host")
        self.assertEqual(self.output(*QEMU, "./host", HOT_LOOP), "500000500000\n")

    def test_a_bundled_executable_runs(self) -> None:
        (self.folder / "main.lua").write_text(HOT_LOOP)
        self.output(*QEMU, "bin/luac", "--exe", "-o", "bundled", "main.lua")
        self.assertEqual(self.output(*QEMU, "./bundled"), "500000500000\n")

    def test_the_profiler_finds_the_line_that_compiled_code_is_busy_with(self) -> None:
        (self.folder / "busy.lua").write_text("local x = 1.5\nwhile os.clock() < 1 do for _ = 1, 100000 do\n"
                                              "x = math.sqrt(x / 3 + 1) / 7 + math.sqrt(x / 5) / 9\nend end")
        report = self.output(*QEMU, "bin/lua", "--jit-log", "--profile", "busy.lua")
        self.assertRegex(report, r"(?s)compiled loop.*busy\.lua:[23]")

    def test_code_and_the_heap_come_and_go_on_pages_of_every_size(self) -> None:
        source = """
            for round = 1, 40 do
              local list = {}
              for i = 1, 30000 do list[i] = { i } end
              assert(load("local sum = 0 for _ = 1, 10 do for _, item in ipairs(...) do sum = sum + item[1] end end"
                          .. " return sum")(list) == 4500150000)
              collectgarbage()
            end
            local auxiliary = io.open("/proc/self/auxv", "rb"):read("a")
            for position = 1, #auxiliary, 16 do
              local key, value = string.unpack("jj", auxiliary, position)
              if key == 6 then print("page", value) end
            end"""
        for size in (4096, 16384, 65536):
            output = self.output(*QEMU, "-p", str(size), "bin/lua", "--jit-log", "-e", source)
            self.assertIn(f"page\t{size}\n", output)
            self.assertGreater(output.count("compiled loop"), 40)
            self.assertNotIn("gave up", output)


if __name__ == "__main__":
    unittest.main()
