"""A package for glibc works on glibc 2.28, and needs nothing newer: test_glibc.py BUILD PROCESSOR GLIBC TOOL_PREFIX"""

import re
import sys
import unittest

from unpacked import HOT_LOOP, SAMPLES, SORT_WITH_A_CALLBACK, UnpackedPackage

BUILD, PROCESSOR, GLIBC, TOOL_PREFIX = sys.argv[1:]
CC, CXX = TOOL_PREFIX + "gcc", TOOL_PREFIX + "g++"
ON_OLD_GLIBC = {"aarch64": ("qemu-aarch64", "-L", GLIBC),
                "x86_64": (f"{GLIBC}/lib64/ld-2.28.so", "--library-path", f"{GLIBC}/lib64")}[PROCESSOR]
DIALECTS = ("5.3", "5.4", "5.5")
# What RHEL 8 and Debian 10 have. Their C++ runtime is GCC 8's.
NEWEST_VERSIONS = {"GLIBC": (2, 28), "GLIBCXX": (3, 4, 25), "CXXABI": (1, 3, 11), "GCC": (7, 0, 0)}


def is_too_new(version):
    library, number = version.split("_", 1)
    # Some have a name in place of a number, as GLIBC_ABI_DT_RELR has.
    return not number[0].isdigit() or tuple(map(int, number.split("."))) > NEWEST_VERSIONS[library]


class Package(UnpackedPackage):
    build = BUILD

    def binaries(self):
        found = [*self.folder.glob("bin/*"), *self.folder.glob("lib/*/perigee/*")]
        files = [path for path in found if not path.is_symlink()]
        self.assertGreaterEqual(len(files), 7)
        return files

    def too_new(self, path):
        needs = self.output("readelf", "--version-info", path).partition("Version needs")[2]
        versions = re.findall(r"Name: ((?:GLIBC|GLIBCXX|CXXABI|GCC)_\S+)", needs)
        self.assertTrue(versions, path)
        return list(filter(is_too_new, versions))

    def test_no_file_needs_a_newer_glibc_or_libstdcxx(self):
        for path in self.binaries():
            self.assertEqual(self.too_new(path), [], path)

    def test_no_file_looks_for_libraries_where_the_toolchain_was(self):
        for path in self.binaries():
            self.assertNotRegex(self.output("readelf", "--dynamic", path), "RPATH|RUNPATH", path)

    def test_the_debian_package_installs_on_those_systems(self):
        architecture, title = {"aarch64": ("arm64", "arm64"), "x86_64": ("amd64", "x86-64")}[PROCESSOR]
        [package] = self.folder.glob(f"perigee_*_{architecture}.deb")
        self.assertEqual(self.output("dpkg-deb", "--field", package, "Architecture"), architecture + "\n")
        depends = self.output("dpkg-deb", "--field", package, "Depends")
        libc = re.fullmatch(r"libc6 \(>= ([\d.]+)\), libstdc\+\+6 \(>= 8\)\n", depends)
        self.assertTrue(libc and not is_too_new("GLIBC_" + libc[1]), depends)
        self.output("dpkg-deb", "--extract", package, "root")
        self.assertIn(f"(JIT for {title})", self.output(*ON_OLD_GLIBC, "root/opt/perigee/bin/lua", "--version"))

    def test_a_c_module_of_each_dialect_loads_and_learns_the_version(self):
        for dialect in DIALECTS:
            self.output(CC, "-shared", "-fPIC", f"-Iinclude/lua{dialect}",
                        SAMPLES / "rock/greeting.c", "-o", "greeting.so")
            greeting = self.output(*ON_OLD_GLIBC, f"bin/lua{dialect}", "-e", "print(require('greeting').greet('host'))")
            self.assertRegex(greeting, rf"\Ahello host from 50{dialect[-1]}, built with Perigee")

    def test_an_exception_passes_through_compiled_code(self):
        self.output(CXX, "-shared", "-fPIC", "-Iinclude/lua5.4", SAMPLES / "thrower.cpp",
                    "-o", "thrower.so")
        source = "print(pcall(require 'thrower', function(throw) for i = 1, 1e6 do (i < 1e6 and type or throw)(i) end end))"
        self.assertRegex(self.output(*ON_OLD_GLIBC, "bin/lua", "--jit-log", "-e", source), r"(?s)compiled loop.*false\t1000000\n")

    def test_a_host_links_to_either_library_and_needs_nothing_newer(self):
        [folder] = self.folder.glob("lib/*/perigee")
        for libraries in ([f"-L{folder.parent}"], [f"-L{folder}", f"-Wl,-rpath,{folder}"]):
            self.output(CC, "-Iinclude/lua5.4", SAMPLES / "host.c", *libraries, "-llua5.4", "-o", "host")
            self.assertEqual(self.output(*ON_OLD_GLIBC, "./host", HOT_LOOP), "500000500000\n")
            self.assertEqual(self.too_new("host"), [])

    def test_the_ffi_calls_and_calls_back(self):
        self.assertEqual(self.output(*ON_OLD_GLIBC, "bin/lua", "-e", SORT_WITH_A_CALLBACK), "1\t2\t3\n")

    def test_a_bundled_executable_runs(self):
        (self.folder / "main.lua").write_text(HOT_LOOP)
        self.output(*ON_OLD_GLIBC, "bin/luac", "--exe", "-o", "bundled", "main.lua")
        self.assertEqual(self.output(*ON_OLD_GLIBC, "./bundled"), "500000500000\n")

    def test_the_profiler_finds_the_line_that_compiled_code_is_busy_with(self):
        (self.folder / "busy.lua").write_text("local x = 1.5\nwhile os.clock() < 1 do for _ = 1, 100000 do\n"
                                              "x = math.sqrt(x / 3 + 1) / 7 + math.sqrt(x / 5) / 9\nend end")
        report = self.output(*ON_OLD_GLIBC, "bin/lua", "--jit-log", "--profile", "busy.lua")
        self.assertRegex(report, r"(?s)compiled loop.*busy\.lua:[23]")

    @unittest.skipUnless(PROCESSOR == "aarch64", "x86-64 has one size of page")
    def test_code_and_the_heap_come_and_go_on_pages_of_every_size(self):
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
        # With larger pages QEMU cannot load the old glibc's libm into any program, so this uses Debian's.
        for size in (4096, 16384, 65536):
            output = self.output("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-p", str(size),
                                 "bin/lua", "--jit-log", "-e", source)
            self.assertIn(f"page\t{size}\n", output)
            self.assertGreater(output.count("compiled loop"), 40)
            self.assertNotIn("gave up", output)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
