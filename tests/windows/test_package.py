"""Usage: test_package.py BUILD [LUAC] [TEST...]

Tests the zip of a build for Windows under Wine. LUAC is one for Linux, of the same version.
"""

import json
import os
import pty
import re
import select
import shutil
import subprocess
import sys
import tempfile
import termios
import time
import unittest
from pathlib import Path

from wine import HERE, ROOT, unix_command_for, unpack_package, wine_session

BUILD = Path(sys.argv.pop(1))
LINUX_LUAC = Path(sys.argv.pop(1)).resolve() if sys.argv[1:] and os.path.isfile(sys.argv[1]) else None
DIALECTS = ["5.1", "5.2", "5.3", "5.4", "5.5", "luajit"]
HOT_LOOP = "local sum = 0 for i = 1, 1000000 do sum = sum + i % 7 + math.sin(0 * i) ^ 2 end"
SPIN = 'io.write("ready\\n") io.flush() while true do end'


def setUpModule():
    global PACKAGE, LUA, LUAC
    unittest.enterModuleContext(wine_session())
    PACKAGE = unpack_package(BUILD, Path(unittest.enterModuleContext(tempfile.TemporaryDirectory())))
    LUA, LUAC = PACKAGE / "bin/lua.exe", PACKAGE / "bin/luac.exe"


def windows_path(path, drive="Z"):
    return drive + ":" + str(path).replace("/", "\\")


class Package(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def output(self, *command, status=0, given="", **variables):
        done = subprocess.run(command, cwd=self.folder, env=os.environ | variables, input=given, encoding="utf-8",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=900, check=False)
        self.assertEqual(done.returncode, status, done.stdout[-3000:])
        return done.stdout

    def lua(self, *arguments, **options):
        return self.output("wine", LUA, *arguments, **options)

    def start(self, *arguments):
        child = self.enterContext(subprocess.Popen(["wine", LUA, *arguments], cwd=self.folder, stdin=subprocess.PIPE,
                                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
        self.addCleanup(child.kill)
        return child

    def compile(self, source, target, dialect="5.4"):
        if dialect == "luajit":
            options = [f"-I{PACKAGE}/include/luajit-2.1", f"-L{PACKAGE}/lib/luajit", "-llua51"]
        else:
            options = [f"-I{PACKAGE}/include/lua{dialect}", f"-L{PACKAGE}/lib", "-llua" + dialect.replace(".", "")]
        self.output("x86_64-w64-mingw32-gcc-posix", "-Wall", "-Werror", "-DLUA_BUILD_AS_DLL", HERE / source, "-o", target,
                    *["-shared"] * target.endswith(".dll"), *options)

    def host(self, source, dialect, **variables):
        folder = PACKAGE / ("lib/luajit" if dialect == "luajit" else "bin")
        return self.output("wine", "host.exe", source, WINEPATH=str(folder), **variables)

    def run_scripts(self, *arguments, **variables):
        self.output(sys.executable, ROOT / "tests/lua/run.py", "--quiet", "--has-jit", unix_command_for(LUA, self.folder),
                    *arguments, **variables)

    def test_nothing_needs_a_dll_that_windows_lacks(self):
        files = [*PACKAGE.rglob("*.exe"), *PACKAGE.rglob("*.dll")]
        self.assertLessEqual({"lua.exe", "luac.exe", "lua51.dll", "lua55.dll"}, {file.name for file in files})
        imports = re.findall(r"DLL Name: (.*)", self.output("x86_64-w64-mingw32-objdump", "-p", *files))
        self.assertEqual({name.lower() for name in imports}, {"advapi32.dll", "kernel32.dll", "msvcrt.dll"})

    def test_hot_code_is_compiled(self):
        log = self.lua("--jit-log", "-e", HOT_LOOP + " print(sum)")
        self.assertRegex(log, r"(?m)^jit: compiled (?!.*baseline)")
        self.assertIn("2999998.0\n", log)

    def test_the_scripts_for_windows(self):
        self.compile("library.c", "library.dll")
        self.run_scripts(HERE / "scripts", PERIGEE_TEST_LIBRARY=str(self.folder / "library"))
        self.run_scripts("--std", "5.1", HERE / "scripts/standard_library.lua")

    def test_the_scripts_for_the_ffi(self):
        for dialect in ("5.4", "luajit"):
            self.run_scripts("--std", dialect, ROOT / "tests/ffi/scripts")

    def test_the_scripts_for_the_jit_in_both_tiers(self):
        self.run_scripts(ROOT / "tests/jit/scripts", PERIGEE_JIT="eager")
        self.run_scripts(ROOT / "tests/lua/language", PERIGEE_JIT="eager,no-optimizer")

    def test_generated_programs_agree_with_stock_lua(self):
        self.output(sys.executable, HERE / "differential.py", LUA, "lua5.4", "--stock", "--count", "20",
                    "--only", "language", "inlining", "hot_loops", "format", "numerals", PERIGEE_JIT="eager")

    def test_the_name_of_a_copy_chooses_the_dialect(self):
        shutil.copy(LUA, self.folder / "lua5.2.exe")
        self.assertEqual(self.output("wine", "lua5.2.exe", "-e", "print(_VERSION)"), "Lua 5.2\n")

    def test_arguments_names_and_variables_are_utf_8(self):
        (self.folder / "日本.lua").write_text('print(..., #..., os.getenv("WORD")) io.open("ü€", "w"):close()')
        self.assertEqual(self.lua("日本.lua", "é😀", WORD="ß語"), "é😀\t6\tß語\n")
        self.assertTrue((self.folder / "ü€").exists())

    def test_a_chunk_passes_through_a_pipe(self):
        (self.folder / "main.lua").write_text(r'print(#"\r\n\26\n")')
        chunk = subprocess.check_output(["wine", LUAC, "-o", "-", "main.lua"], cwd=self.folder)
        self.assertEqual(subprocess.check_output(["wine", LUA, "-"], input=chunk), b"4\r\n")
        self.assertIn("would overwrite", self.output("wine", LUAC, "--exe", "-o", "MAIN.lua", "main.lua", status=1))

    def test_a_module_shares_the_vm_and_a_host_has_its_own(self):
        use = ('local m = require "module" '
               'return (jit and "luajit" or _VERSION:sub(5)) .. m.apply(string.rep, "!", 2) .. select(2, pcall(m.apply, error, "?")) '
               '.. tostring(m.is_same_vm())')
        for dialect in DIALECTS:
            with self.subTest(dialect):
                self.compile("module.c", "module.dll", dialect)
                self.compile("host.c", "host.exe", dialect)
                expected = f"{dialect}!!?true\n"
                self.assertEqual(self.lua("--std", dialect, "-e", f"print((function() {use} end)())"), expected)
                self.assertEqual(self.host(f"{HOT_LOOP} {use}", dialect), expected)
        self.assertIn("imports lua51.dll, so it is not for Lua 5.4", self.lua("-l", "module", status=1))

    def test_a_host_may_compile_on_a_second_thread(self):
        self.compile("host.c", "host.exe")
        self.assertEqual(self.host(HOT_LOOP + " return sum", "5.4", PERIGEE_JIT="thread,eager,staggered"), "2999998.0\n")

    def test_the_headers_have_the_default_search_paths(self):
        for dialect in DIALECTS:
            with self.subTest(dialect):
                self.compile("host.c", "host.exe", dialect)
                lines = self.host(r'return paths_of_the_header .. "\n" .. package.path .. "|" .. package.cpath', dialect)
                of_header, of_vm = lines.splitlines()
                self.assertEqual(of_header.replace("!", windows_path(self.folder)), of_vm)

    def check_executable(self, *luac):
        self.compile("module.c", "module.dll")
        (self.folder / "helper.lua").write_text("return string.upper")
        (self.folder / "main.lua").write_text('print(require("module").apply(require "helper", ...))')
        self.output(*luac, "--exe", "-o", "tool.exe", "main.lua")
        for name in ("module.dll", "helper.lua", "main.lua"):
            (self.folder / name).unlink()
        self.assertEqual(self.output("wine", "tool.exe", "word"), "WORD\n")

    def test_an_executable_runs_alone_with_its_c_module(self):
        self.check_executable("wine", LUAC)

    @unittest.skipUnless(LINUX_LUAC, "there is no luac for Linux")
    def test_linux_makes_such_an_executable(self):
        self.check_executable(LINUX_LUAC, "--runtime", LUA)

    def test_the_limits_hold(self):
        self.assertRegex(self.lua("--timeout", "0.5", "-e", SPIN, status=1), "time limit exceeded\nstack traceback")
        self.assertIn("time limit exceeded", self.lua("--timeout", "0.5", "-e", 'require("perigee.time").sleep(600)', status=1))
        reader = self.start("--timeout", "0.5", "-e", "io.read()")
        self.assertEqual(reader.wait(60), 1)
        self.assertIn(b"time limit exceeded", reader.stdout.read())
        self.assertIn("not enough memory",
                      self.lua("--max-memory", "20M", "-e", "local t = {} while true do t[#t + 1] = {} end", status=1))

    def test_the_profiler_finds_the_hot_function(self):
        (self.folder / "main.lua").write_text(f"local function busy() {HOT_LOOP} end\nfor _ = 1, 30 do busy() end")
        self.assertRegex(self.lua("--profile", "main.lua"), r"\d%.*busy")

    def test_coverage_adds_up(self):
        (self.folder / "main.lua").write_text("if ... then\n  print(1)\nend\n")
        for _ in range(2):
            self.lua("--coverage=runs.info", "main.lua")
        self.assertRegex((self.folder / "runs.info").read_text(), r"(?s)SF:\w:/[^\n]*/main.lua\n.*DA:1,2\nDA:2,0\n")

    def test_the_debugger_stops_and_restarts(self):
        (self.folder / "main.lua").write_text("local answer = 6 * 7\nprint('end')\n")
        commands = "break main.lua:2\ncontinue\nprint answer + 1\nrestart\ncontinue\nprint answer + 2\ncontinue\n"
        self.assertRegex(self.lua("--debug", "main.lua", given=commands), r"(?s)\b43\n.*\b44\n.*end\n")

    def test_an_editor_can_debug(self):
        (self.folder / "main.lua").write_text("print('start')\nprint('end')\n")
        path = windows_path(self.folder / "main.lua", drive="z")
        adapter = self.start("--dap")

        def ask(command, until, **arguments):
            body = json.dumps({"seq": 1, "type": "request", "command": command, "arguments": arguments}).encode()
            adapter.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            adapter.stdin.flush()
            while True:
                size = int(adapter.stdout.readline().split()[1])
                message = json.loads(adapter.stdout.read(size + 2))
                if until in (message.get("event"), message.get("command")):
                    return message.get("body")

        ask("initialize", "initialize")
        ask("launch", "initialized", program=path)
        ask("setBreakpoints", "setBreakpoints", source={"path": path}, breakpoints=[{"line": 2}])
        thread = ask("configurationDone", "stopped")["threadId"]
        frame = ask("stackTrace", "stackTrace", threadId=thread)["stackFrames"][0]
        self.assertEqual((frame["line"], frame["source"]["path"]), (2, path))
        self.assertEqual(ask("continue", "exited", threadId=thread)["exitCode"], 0)

    def test_the_console_has_a_repl_with_utf_8_and_ctrl_c(self):
        # Wine's console shows escape sequences as text, so the editor is only checked for what it hands to Lua.
        for terminal in ("dumb", "xterm"):
            with self.subTest(terminal):
                child, console = pty.fork()
                if child == 0:
                    os.execvpe("wine", ["wine", LUA], os.environ | {"TERM": terminal})
                self.addCleanup(os.close, console)

                def enter(keys, expected):
                    os.write(console, keys.encode())
                    screen, deadline = b"", time.monotonic() + 60
                    while expected.encode() not in re.sub(rb"\x1b\[\?25[hl]", b"", screen):
                        self.assertTrue(select.select([console], [], [], max(deadline - time.monotonic(), 0))[0], screen)
                        screen += os.read(console, 4096)

                # Wine takes the terminal out of its line mode at the first read.
                deadline = time.monotonic() + 60
                while termios.tcgetattr(console)[3] & termios.ICANON:
                    self.assertLess(time.monotonic(), deadline)
                    time.sleep(0.05)
                enter('print(#"é" * 1111 .. "ü")\r', "2222ü")
                enter('print(40 + 2 .. "!") while true do end\r', "42!")
                enter("\3", "interrupted!")
                enter("print(6 * 111)\r", "666")
                os.write(console, b"os.exit(7)\r")
                self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 7)


unittest.main()
