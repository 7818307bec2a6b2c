"""lua --debug: where the program stops."""

import re

from prompt import SCRIPT, answers, places
from shell import ALL_VERSIONS, EARLY_VERSIONS, EVERY_VERSION, expect, in_versions


def lines_of(texts):
    return [int(re.search(r"^> +(\d+)", text, re.MULTILINE)[1]) for text in texts]


@in_versions(*EVERY_VERSION)
def test_a_breakpoint_on_a_loop_is_met_as_often_as_a_line_hook(shell):
    for loop in ("for i = 1, 3 do n = n + i end", "for _, v in ipairs { 1, 2, 3 } do n = n + v end",
                 "while n < 3 do n = n + 1 end", "n = 1 repeat n = n + 1 until n > 3",
                 "::again:: n = n + 1 if n < 3 then goto again end", "for i = 1, 2 do for j = 1, 2 do n = n + j end end",
                 "for i = 1, 3 do\n  n = n + i\nend", "for _ in pairs { 1, 2 } do\n  n = n + 1\nend",
                 "while n < 3 do\n  n = n + 1\nend"):
        if "goto" in loop and shell.version == "5.1":
            continue
        source = f"local n = 0\n{loop}\nn = 0"
        shell.write("a.lua", source)
        hooked = shell.output("$lua -e \"debug.sethook(function(_, line) io.write(line == 2 and 'x' or '') end, 'l')\" a.lua")
        stops = shell.output("$lua --debug a.lua", "break 2\n" + "continue\n" * 20).count("Breakpoint 1, ")
        expect(stops, len(hooked), loop)


@in_versions(*EVERY_VERSION)
def test_a_condition_sees_the_variables_that_its_line_declares(shell):
    for loop in ("for i = 1, 3 do n = n + i end", "for i in ipairs { 7, 8, 9 } do n = n + i end",
                 "for i = 1, 3 do\n  n = n + i\nend",
                 "for j = 1, 3 do local i = j n = n + i end"):
        said = answers(shell, f"local n = 0\n{loop}\nprint(n)", "b 2 if i ~= 2 and i > 0", "c", "p i, n", "c", "p i, n",
                       "c")
        expect(said[2::2] + said[-1:], ["1\t0\n", "3\t3\n", "6\n"], loop)


@in_versions(*EVERY_VERSION)
def test_a_breakpoint_is_met_on_each_way_into_its_line_and_once_for_a_statement(shell):
    source = "for i = 1, 2 do\n  if i == 1 then\n    x = 1 else x = 2\n  end\nend\nprint(1,\n  2)"
    expect(lines_of(answers(shell, source, "b 3", "b 6", "c", "c", "c", "c")[2:5]), [3, 3, 6])


@in_versions(*EVERY_VERSION)
def test_a_breakpoint_is_met_at_the_first_step_of_a_function_with_varargs(shell):
    shell.write("m.lua", "x = 1\nlocal function f(...)\n  return ...\nend\nf()")
    expect(lines_of(answers(shell, "require 'm'", "b m.lua:1", "b f", "c", "c", "quit")[2:4]), [1, 3])


@in_versions(*EVERY_VERSION)
def test_a_breakpoint_is_met_inside_a_long_table(shell):
    source = "local t = {\n" + "".join(f"  {{ id = {number} }},\n" for number in range(3000)) + "}\nprint(#t)"
    said = answers(shell, source, "b 2000", "c", "n", "c")
    expect((lines_of(said[1:3]), said[3]), ([2000, 2001], "3000\n"))


@in_versions(*ALL_VERSIONS)
def test_a_breakpoint_on_a_function_takes_the_names_that_callers_use(shell):
    (shell.folder / "text/parse").mkdir(parents=True)
    use = "local p = require 'text.parse'\nlocal other = { time = function() end }\nother.time()\np.time()"
    for module in ("local M = {}\nfunction M.time()\n  return 1\nend\nreturn M",
                   "local function time() end\nlocal function hidden()\n  return 1\nend\nhidden()\nreturn { time = hidden }",
                   "local Base = {}\nfunction Base:time()\n  return 1\nend\nreturn setmetatable({}, { __index = Base })"):
        shell.write("text/parse/init.lua", module)
        for commands in (["b text.parse.time"], ["n", "b p.time"], ["n", "b text.parse:time"]):
            said = answers(shell, use, *commands, "c", "bt", "quit")
            assert "init.lua:3" in said[-3] and "a.lua:4" in said[-2], (module, commands, said)
    assert "not written in Lua" in answers(shell, use, "b string.rep", "quit")[0]


@in_versions(*EVERY_VERSION)
def test_a_breakpoint_on_a_function_is_met_once_for_each_call(shell):
    source = "local function down(n)\n  while n > 0 do n = n - 1 end\nend\ndown(3) down(5)\nprint 'end'"
    said = answers(shell, source, "b down", "c", "p n", "c", "p n", "c")
    expect([said[2], said[4], said[5]], ["3\n", "5\n", "end\n"])


@in_versions(*ALL_VERSIONS)
def test_the_debugger_steps_and_stops_in_text_that_the_program_loads(shell):
    shell.write("mod.lua", "local secret = 41\nreturn secret + 1\n")
    for name in ("'mod.lua'", "'=mod.lua'", "'@virtual/mod.lua'", "'=made'", "nil"):
        source = f"local chunk = load(io.open 'mod.lua':read 'a', {name})\nprint(chunk())"
        said = answers(shell, source, "n", "s", "b 2", "c", "p secret", "c")
        assert said[3].endswith(">    2  return secret + 1\n") and said[4] == "41\n", (name, said)
        if "mod" in name:
            expect(answers(shell, source, "b mod.lua:2", "c", "p secret", "quit")[2], "41\n", name)


def test_text_that_the_program_has_dropped_is_freed(shell):
    source = ("for i = 1, 3000 do load('return ' .. i .. (' '):rep(100), '=x')() end\ncollectgarbage()\n"
              "print(collectgarbage 'count' < 500)")
    expect(answers(shell, source, "b nowhere", "c")[1], "true\n")


@in_versions(*EVERY_VERSION)
def test_the_debugger_shows_the_text_of_an_error_object(shell):
    for raised, text in (("setmetatable({ n = 3 }, { __tostring = function(e) return 'over by ' .. e.n end })",
                          "over by 3"),
                         ("{ code = 5 }", "{ code = 5 }"),
                         ("setmetatable({ 1 }, { __tostring = function() return {} end })", "{ 1 }")):
        said = answers(shell, f"error({raised})", f"p error({raised})", "c", "quit", code=1)
        expect(places(said[:2]), [f"Error: {text}"] * 2)


def test_the_debugger_stops_at_a_stack_overflow_and_stays_usable(shell):
    said = answers(shell, "local function f(n)\n  return 1 + f(n + 1)\nend\nf(1)", "c", "p n > 1000", "c", code=1)
    assert "stack overflow" in said[0], said
    expect(said[1], "true\n")


def test_catch_chooses_the_errors_that_stop(shell):
    source = "pcall(function() error 'one' end)\nerror 'two'"
    expect(places(answers(shell, source, "catch", "c", "c", "quit", code=1)[1:3]),
           ["Error, which will be caught: a.lua:1: one", "Error: a.lua:2: two"])
    expect(answers(shell, source, "catch none", "c", code=1)[1], "")


def test_a_temporary_breakpoint_stops_once(shell):
    said = answers(shell, SCRIPT, "tbreak 3 if b > 4", "c", "p b", "break", "c")
    expect(said[2:], ["5\n", "No breakpoints.\n", "10000100000\n"])


@in_versions(*EVERY_VERSION)
def test_until_leaves_a_loop_or_runs_to_a_line(shell):
    said = answers(shell, SCRIPT, "until 8", "until 8", "p i", "until 99", "until", "p total", "quit")
    expect((lines_of([said[0], said[4]]), said[2], said[5]), ([8, 10], "2\n", "10000100000\n"))
    assert "not in this function" in said[3], said


@in_versions(*EVERY_VERSION)
def test_finish_shows_the_results(shell):
    for body, results in (("return 1, 'two', nil", '1, "two", nil'), ("x = 1", "nothing"), ("return ...", "7, 8"),
                          ("return other(...)", "{ 7 }"), ("return math.max(...)", "8"),
                          ("return n > 7 and 1 or f(8) + 1", "2")):
        source = f"local function other(n) return {{ n }} end\nfunction f(...) local n = ...\n  {body}\nend\nf(7, 8)\nprint()"
        said = answers(shell, source, "tbreak 3", "c", "finish", "quit")
        expect(said[2].splitlines()[-1], f"Returned {results}", body)


@in_versions(*EARLY_VERSIONS)
def test_a_watchpoint_compares_doubles_by_their_bits(shell):
    source = "local half = 0.5\nx = 1\nx = half + half\nx = 0\nx = -x\nprint()"
    said = answers(shell, source, "until 3", "watch x", "c", "c", "quit")
    expect(places(said[2:4]), ["Watchpoint 1: x has changed from 1 to 0 at a.lua:4",
                               "Watchpoint 1: x has changed from 0 to -0 at a.lua:5"])


@in_versions(*ALL_VERSIONS)
def test_a_watchpoint_stops_when_a_value_changes(shell):
    source = ("local config = {}\nlocal function set(depth)\n  config.depth = depth\nend\nset(1)\nset(1)\nset(1.0)\n"
              "for i = 1, 5 do total = i end")
    said = answers(shell, source, "n", "watch config.depth", "c", "c", "watch total if total > 3", "c", "delete", "c")
    expect(places([said[2], said[3], said[5]]), ["Watchpoint 1: config.depth has changed from nil to 1 at a.lua:3",
                                                 "Watchpoint 1: config.depth has changed from 1 to 1.0 at a.lua:3",
                                                 "Watchpoint 2: total has changed from 3 to 4 at a.lua:8"])


@in_versions(*EVERY_VERSION)
def test_a_watchpoint_follows_its_own_variable_until_that_ends(shell):
    source = ("local function f(n)\n  if n > 0 then f(n - 1) end\n  n = n + 10\n  return n\nend\nf(1) f(1)\nprint 'end'")
    said = answers(shell, source, "tbreak f", "c", "watch n", "p n = 2", "c", "c")
    expect(places(said[4:5]), ["Watchpoint 2: n has changed from 2 to 12 at a.lua:3"])
    expect(said[5], "Watchpoint 2 is deleted: 'n' is out of scope.\nend\n")


@in_versions(*EVERY_VERSION)
def test_a_watchpoint_on_a_local_of_a_loop_lasts_as_long_as_the_loop(shell):
    for start, end in (("for v = 1, 3 do", "end"), ("for _, v in ipairs { 1, 2, 3 } do", "end"),
                       ("while n < 3 do local v = n + 1", "end"), ("repeat local v = n + 1", "until v == 3"),
                       ("for i = 1, 3 do for v = i, i do", "end end"), ("for v = 1, 3 do f = function() return v end", "end")):
        source = f"local n = 0\n{start}\n  n = n + 1\n{end}\nlocal other = 9\nprint(other)"
        said = answers(shell, source, "tbreak 3", "c", "watch v", "c", "c", "c")
        expect([place.partition(" at ")[0] for place in places(said[3:5])],
               [f"Watchpoint 2: v has changed from {each} to {each + 1}" for each in (1, 2)], source)
        expect(said[5], "Watchpoint 2 is deleted: 'v' is out of scope.\n9\n", source)


def test_a_watchpoint_still_sees_a_change_once_its_expression_is_hot(shell):
    source = "local flag = 0\nlocal function run()\n  for i = 1, 20000 do\n    if i == 19999 then flag = 1 end\n  end\nend\nrun()"
    assert "from 0 to 1 at a.lua:4" in answers(shell, source, "tbreak run", "c", "watch flag", "c", "quit")[3]


def test_steps_skip_chosen_files_but_not_their_callbacks_or_breakpoints(shell):
    (shell.folder / "vendor").mkdir()
    shell.write("vendor/each.lua", "return function(f)\n  f()\n  return 1\nend")
    source = "local each = require 'vendor.each'\neach(function()\n  x = 1\nend)\neach(print)\nx = 2"
    said = answers(shell, source, "skip vendor", *["s"] * 6, "b each.lua:2", "c", "s", "quit")
    expect(lines_of(said[1:7]), [2, 4, 2, 3, 4, 5])
    expect([place.split("/")[-1] for place in places(said[8:9])] + lines_of(said[9:10]), ["each.lua:2", 3])
    for commands in (["skip *.txt", f"skip {shell.folder.name}"], ["skip e*.lua", "unskip"]):
        assert "each.lua" in answers(shell, source, *commands, "s", "quit")[2], commands
