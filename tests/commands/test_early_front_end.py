"""Source, chunks, bundles and the REPL in Lua 5.1 and 5.2."""

import shutil
from pathlib import Path

from shell import EARLY_VERSIONS, expect, in_versions
from terminal import Repl
from test_bundles import expect_as_from_source

SOURCES = Path(__file__).with_name("early_sources.lua")


@in_versions(*EARLY_VERSIONS)
def test_early_sources_have_the_errors_results_and_lines_of_stock_lua(shell):
    shutil.copy(SOURCES, shell.folder / "sources.lua")
    expected = shell.output("$lua sources.lua", stock=True)
    assert len(expected.splitlines()) > 200
    expect(shell.output("$lua sources.lua"), expected)


@in_versions(*EARLY_VERSIONS)
def test_early_chunks_run_alike_in_both_directions(shell):
    shutil.copy(SOURCES, shell.folder / "sources.lua")
    shell.output("$lua sources.lua dump > stock.lua", stock=True)
    shell.output("$lua sources.lua dump > ours.lua")
    expected = shell.output("$lua stock.lua", stock=True)
    assert len(expected.splitlines()) > 50
    expect(shell.output("$lua stock.lua"), expected)
    expect(shell.output("$lua ours.lua", stock=True), expected)


@in_versions("5.1")
def test_a_closure_in_a_low_register_leaves_the_others_alone(shell):
    shell.write("a.lua", """local function run(n)
                              local f, kept, sum = nil, {1}, 0
                              for i = 1, n do f = function() return i end sum = sum + f() * kept[1] end
                              return sum
                            end
                            print(run(100000))""")
    shell.output("$luac -o a.luac a.lua", stock=True)
    for setting in ("", "eager", "eager,no-optimizer"):
        expect(shell.output(f"PERIGEE_JIT={setting} lua a.luac"), "5000050000\n", setting)


@in_versions(*EARLY_VERSIONS)
def test_an_early_bundle_runs_as_its_sources_do(shell):
    expect_as_from_source(shell, {
        "main.lua": """local unset
                       print(_VERSION, unset, ...) print(require 'a') require 'b.c' print(b.c.name(), name)
                       print((pcall(debug.getlocal, 4, 1)), debug.getinfo(1, 'l').currentline, debug.getlocal(1, 1))""",
        "a.lua": "print(...) return 'A'",
        "b/c.lua": "module(..., package.seeall) function name() return _NAME end",
    })  # fmt: skip


@in_versions("5.1")
def test_a_file_of_a_5_1_bundle_changes_only_its_own_environment(shell):
    expect_as_from_source(shell, {
        "main.lua": "local require, print = require, print; setfenv(1, {}) print(require 'a', require 'b')",
        "a.lua": "local name = type(x) setfenv(1, {x = 1}) return name",
        "b.lua": "return type(x)",
    }, "-s")  # fmt: skip


@in_versions(*EARLY_VERSIONS)
def test_the_first_line_of_a_bundle_chooses_an_early_dialect(shell):
    shell.write("main.lua", f"#!/usr/bin/env lua{shell.version}\nprint(_VERSION, 2^53)")
    expect(shell.output("luac --exe -o app main.lua && ./app"), f"Lua {shell.version}\t9.007199254741e+15\n")


@in_versions(*EARLY_VERSIONS)
def test_the_repl_of_an_early_dialect_keeps_locals(shell):
    shell.write("init.lua", "")
    with Repl(shell, "$lua -i init.lua first") as repl:
        repl.enter("local count, step = 1, 2; local function add() count = count + step end")
        repl.enter("add() total = count")
        expect([repl.enter(line) for line in ("count", "total / 1", "arg[1]", "select('#', ...)", "{2^1, 3}")],
               ["3\n", "3\n", '"first"\n', "0\n", "{ 2, 3 }\n"])  # fmt: skip
        expect(repl.enter("(1 +\r2)"), "3\n")
        if shell.version == "5.1":
            repl.enter("local _ENV, goto = 4, 1")
            expect(repl.enter(r"_ENV + goto + total .. '\.'"), '"8."\n')
