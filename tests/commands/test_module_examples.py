"""The examples that use Perigee's own modules, and what tells users and editors of these modules."""

import json
import re
import shlex
from pathlib import Path

from shell import ALL_VERSIONS, expect, in_versions

ROOT = Path(__file__).resolve().parents[2]
RECHECK = shlex.quote(str(ROOT / "docs/examples/recheck.lua"))


def check_recheck(shell, command):
    def run(arguments):
        outcome = shell.run(f"{command} {arguments}")
        return outcome.code, re.sub(r" in [\d.]+ s\n", "", outcome.out) + outcome.err

    (shell.folder / "src/deep").mkdir(parents=True)
    for name in ("src/a.txt", "src/deep/'odd\" \n\udcff.txt", "src/other.md"):
        shell.write(name, "good")
    shell.write("src/b c.txt", "bad")
    shell.write("checker", '#!/bin/sh\nread -r word < "$1"; [ "$word" = good ] || { echo "says $word" >&2; exit 1; }')
    (shell.folder / "checker").chmod(0o700)
    usual = "--jobs 2 'src/**/*.txt' ./checker"

    expect(run(usual), (1, "FAIL src/b c.txt\nsays bad\n2 passed, 1 failed, 0 unchanged"))
    expect(len(json.loads(shell.read(".recheck.json"))["passed"]), 2)
    shell.write("src/b c.txt", "good")
    expect(run(usual), (0, "1 passed, 0 failed, 2 unchanged"))
    expect(run(f"--all {usual}"), (0, "3 passed, 0 failed, 0 unchanged"))
    expect(run("--timeout 0.1 src/a.txt tail -f"), (1, "FAIL src/a.txt\ntimed out\n0 passed, 1 failed, 0 unchanged"))
    expect(run("src/a.txt no-such-checker"), (2, "recheck: no-such-checker: No such file or directory\n"))
    expect(run("'*.none' true"), (2, "recheck: no file matches *.none\n"))
    assert run("--jobs x a b")[1].startswith("usage: recheck")


@in_versions(*ALL_VERSIONS)
def test_the_example_tool_runs_from_source(shell):
    check_recheck(shell, f"$lua {RECHECK}")


@in_versions(*ALL_VERSIONS)
def test_the_example_tool_runs_as_an_executable(shell):
    shell.output(f"$luac --exe -o recheck {RECHECK}")
    check_recheck(shell, "env -i ./recheck")


@in_versions("5.4")
def test_the_readmes_script_with_the_modules_reports_broken_files(shell):
    script = ROOT / "docs/examples/syntax_report.lua"
    assert f"```lua\n{script.read_text()}```" in (ROOT / "README.md").read_text(encoding="utf-8")
    shell.write("good.lua", "return 1")
    shell.write("-bad.lua", "return +")
    report = json.loads(shell.output(shlex.quote(str(script))))
    expect(report["broken"], ["luac: ./-bad.lua:1: unexpected symbol near '+'\n"])
    assert re.fullmatch(r"\d{4}-.*Z", report["checked"]), report


def manual():
    """For each name, its parameters and its help."""
    text = re.search(r'(?s)R"text\((.*)\)text"', (ROOT / "vm/modules/manual.cpp").read_text())[1]
    return {name: (re.findall(r"\.\.\.|\[?\w+", parameters.replace("[, ", "[")), line)
            for name, parameters, line in re.findall(r"(?m)^([\w.:]+)(.*?)\|(.*)", text)}  # fmt: skip


@in_versions("5.4")
def test_the_help_of_the_modules_names_all_that_they_have(shell):
    shell.write("names.lua", """
        for _, module in ipairs { "perigee.ffi", "perigee.fs", "perigee.json", "perigee.process", "perigee.time" } do
          for name in pairs(require(module)) do print(module .. "." .. name) end
        end
        local child = require "perigee.process".start { "true" }
        local temporary = require "perigee.fs".temporary_folder()
        for kind, handle in pairs { child = child, pipe = child.stdin, temporary = temporary } do
          local _, methods = debug.getupvalue(getmetatable(handle).__index, 2)
          for name in pairs(methods) do print(kind .. ":" .. name) end
        end""")
    names = sorted(shell.output("$lua names.lua").split())
    expect(sorted(manual()), names)
    pages = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("modules.md", "ffi.md"))
    expect([name for name in names if f"`{name.removeprefix('perigee.')}" not in pages], [], "not in the docs")


@in_versions("5.4")
def test_the_definition_files_of_the_modules_say_what_the_help_says(shell):
    defined = {}
    for path in (ROOT / "vm/modules/definitions/perigee").glob("*.lua"):
        shell.output(f"$luac -p {shlex.quote(str(path))}")
        entries = re.findall(r"(?m)^---([^@].*)\n((?:---@.*\n)*)(?:function )?(\w+[.:]\w+)(.*)", path.read_text())
        for line, notes, name, rest in entries:
            parameters = re.findall(r"---@param ([\w.]+)(\??)", notes)
            expect([each for each, _ in parameters], re.findall(r"[(, ]([\w.]+)(?=[,)])", rest), name)
            full_name = name if ":" in name else f"perigee.{name}"
            defined[full_name] = (["[" * len(mark) + each for each, mark in parameters], line)
    expect(sorted(defined.items()), sorted(manual().items()))
