"""The command `luajit`: its options, its chunks, and the tools in its dialect."""

import shutil
from pathlib import Path

from shell import Outcome, expect, in_versions

STORED = Path(__file__).resolve().parents[1] / "fixtures/0.4.0"
PROGRAM = "local bit = require 'bit'\nprint(bit.bor(1LL, 2), jit ~= nil, ...)\n"

# As a version, this makes $lua the name luajit.
in_luajit = in_versions("jit")


@in_luajit
def test_the_command_takes_luajits_options(shell):
    shell.write("main.lua", PROGRAM)
    shell.like_stock("luajit -joff -O3 -O+cse,hotloop=5 main.lua a", "luajit -j off -e 'print((jit.status()), arg[1])'",
                     "luajit -jflush -O - x < main.lua", "luajit -Onothing main.lua", "luajit -e 'error({})'",
                     """luajit -e 'error(setmetatable({}, {__tostring = function() return "text" end}))'""",
                     "env -u LUA_PATH luajit -E -e 'print(package.path, package.cpath)'")  # fmt: skip
    expect(shell.output("luajit -v").startswith("LuaJIT 2.1 - Perigee"), True)
    expect(shell.run("lua -joff").err.splitlines()[0], "lua: unrecognized option '-joff'")
    expect("needs LuaJIT's bytecode and traces" in shell.run("luajit -jdump main.lua").err, True)


@in_luajit
def test_b_saves_a_chunk_that_chooses_the_dialect(shell):
    shell.write("main.lua", PROGRAM + "error 'late'")
    shell.output("luajit -b main.lua stripped && luajit -bg - - < main.lua > full && luac --std luajit -s -o same main.lua")
    expect(shell.run("lua stripped a").out, "3LL\ttrue\ta\n")
    expect("stdin:3: late" in shell.run("luajit full").err, True)
    shell.output("cmp stripped same")
    expect("; 1LL" in shell.output("luajit -bl main.lua"), True)
    expect("pass --std luajit" in shell.run("lua --std 5.1 stripped").err, True)


@in_luajit
def test_b_saves_a_c_array(shell):
    shell.write("my-module.lua", "print(1ULL)")
    shell.write("dump.c", """#include <stdio.h>
        #include "module.h"
        int main(void) { fwrite(luaJIT_BC_my_module, 1, luaJIT_BC_my_module_SIZE, stdout); }""")
    expect(shell.output("luajit -b my-module.lua module.h && cc -o dump dump.c && ./dump | luajit -"), "1ULL\n")


@in_luajit
def test_b_reports_what_it_cannot_do(shell):
    expect(shell.run("luajit -be 'x =' out"), Outcome(1, "", "luajit: [string \"x =\"]:1: unexpected symbol near '<eof>'\n"))
    expect(shell.run("luajit -be '' out.o").err, "luajit: '-b' writes no object files; write a .c file and compile that\n")
    expect(shell.run("luajit -b only").err.splitlines()[0], "luajit: '-b' needs an input and an output")
    expect(list(shell.folder.iterdir()), [])


@in_luajit
def test_luajits_bytecode_and_later_syntax_are_named(shell):
    shell.output("luajit -be 'return' theirs", stock=True)
    expect("Perigee does not read LuaJIT's own" in shell.run("luajit theirs").err, True)
    for source, symbol in {"x += 1": "+=", "x = a != b": "!=", "x = a?.b": "?.", "x = a << 1": "<<", "x = 1_000": "1_000",
                           "for i = 1, 2 do continue end": "continue", "const x = 1": "const"}.items():
        expect(f"'{symbol}' is syntax of LuaJIT 3" in shell.run(f"luajit -e '{source}'").err, True, source)


@in_luajit
def test_a_bundle_takes_the_dialect_from_its_first_line(shell):
    shell.write("main.lua", "#!/usr/bin/env luajit\nlocal ffi, new = require 'ffi', require 'table.new'\nrequire 'part'")
    shell.write("part.lua", PROGRAM)
    expect(shell.output("luac --exe -o app main.lua && rm *.lua && ./app"), "3LL\ttrue\tpart\n")


@in_luajit
def test_the_tools_and_modules_serve_the_dialect(shell):
    shell.write("main.lua", "local n = 1LL\nif n == nil then\n  n = 2\nend\nprint(require('perigee.json').encode { 0b11 })\n")
    expect(shell.output("luajit --coverage=lcov.info --profile=out.folded main.lua 2> /dev/null"), "[3]\n")
    expect([line for line in shell.read("lcov.info").splitlines() if line.startswith("DA:")], ["DA:1,1", "DA:2,1", "DA:3,0", "DA:5,1"])
    expect("42LL" in shell.run("luajit --debug main.lua", "n\np n + 41\nc\n").out, True)
    expect("> 3ULL\n" in shell.output("luajit -i", "= 1 + 2ULL\n"), True)


@in_luajit
def test_stored_chunks_of_the_dialect_run_and_lose_nothing(shell):
    expected = shell.output(f"cd '{STORED}/source' && luajit program.lua", stock=True)
    for name, flag in (("program-luajit.luac", ""), ("program-luajit-stripped.luac", "-s")):
        shutil.copy(STORED / name, shell.folder / "old")
        expect(shell.output(f"lua old && luac {flag} -o new old && cmp old new"), expected)
