"""The FFI as the commands offer it."""

import re
from pathlib import Path

from shell import ALL_VERSIONS, EARLY_VERSIONS, expect, in_versions
from test_carried_code import runs_alone

MANUAL = (Path(__file__).resolve().parents[2] / "docs/ffi.md").read_text(encoding="utf-8")
EXAMPLES = "".join(re.findall(r"(?s)```lua\n(.*?)```", MANUAL))
PRINTED = "".join("\t".join(line.split()) + "\n" for line in re.findall(r"--> (.*)", EXAMPLES))


@in_versions(*ALL_VERSIONS)
def test_the_examples_of_the_ffi_print_what_they_say(shell):
    shell.write("a.lua", EXAMPLES)
    expect(shell.output("$lua a.lua"), PRINTED)


@in_versions("5.4")
def test_an_executable_with_the_ffi_runs_where_nothing_is_installed(shell):
    shell.write("a.lua", EXAMPLES)
    shell.output("$luac --exe -o app a.lua")
    assert "libffi" not in shell.output("ldd app")
    for outcome in runs_alone(shell, "app", ""):
        expect((outcome.code, outcome.out, outcome.err), (0, PRINTED, ""))


@in_versions(*EARLY_VERSIONS, *ALL_VERSIONS)
def test_the_ffi_does_not_take_the_name_of_luajits(shell):
    shell.write("a.lua", "require 'perigee.ffi' print(ffi, package.loaded.ffi, (pcall(require, 'ffi')))")
    expect(shell.output("LUA_PATH=./?.lua LUA_CPATH=./?.so $lua a.lua"), "nil\tnil\tfalse\n")


@in_versions("5.4")
def test_objects_and_declarations_of_the_ffi_count_against_the_memory_limit(shell):
    shell.write("a.lua", """
        local ffi = require "perigee.ffi"
        print(pcall(ffi.new, "char[?]", 8 << 20))
        for _ = 1, 100 do ffi.new("char[?]", 1 << 20) end
        print(pcall(function() for n = 1, 1e6 do ffi.cdef("int $;", "variable" .. n) end end))""")
    expect(shell.output("$lua --max-memory 4M a.lua"), "false\tnot enough memory\n" * 2)
