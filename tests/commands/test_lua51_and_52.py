"""The options, the error reports and the plain REPL of Lua 5.1 and 5.2."""

import re
import shlex

from shell import EARLY_VERSIONS, Outcome, expect, in_versions

early = in_versions(*EARLY_VERSIONS)
SHOW_ARGUMENTS = "for i = -9, 9 do if arg and arg[i] then print(i, arg[i]) end end print(...)"
BANNER = r"Lua 5\.[12][^\n]*Copyright[^\n]*\n"


def like_stock_but_for_the_banner(shell, line, stdin=""):
    ours, stock = ([outcome.code, *(re.sub(BANNER, "BANNER\n", text) for text in (outcome.out, outcome.err))]
                   for outcome in (shell.run(line, stdin), shell.run(line, stdin, stock=True)))  # fmt: skip
    expect(ours, stock, line)


@early
def test_early_mistakes_get_the_messages_of_stock_lua(shell):
    mistakes = ("-h", "---", "--x", "-E", "-vv", "-W", "-e", "-l", "-e -v", "-e 'print(1)' -q")
    shell.like_stock(*(f"$lua {mistake}" for mistake in mistakes))


@early
def test_early_options_take_effect_in_order(shell):
    shell.write("m.lua", "print('loading', ...) return {x = 1}")
    shell.like_stock("$lua -e 'print(1)' -lm '-eprint(m)' -l m m.lua a", "$lua -l g=m 2>&1 | head -1",
                     "$lua -e 'error[[first]]' -e 'print(2)' m.lua", "$lua -e '--comment'")  # fmt: skip
    like_stock_but_for_the_banner(shell, "LUA_INIT='print(1)' $lua -e 'print(2)' -v")
    like_stock_but_for_the_banner(shell, "LUA_INIT='io.stderr:write(1)' $lua -v")


@early
def test_only_an_early_script_gets_arg(shell):
    shell.write("a.lua", SHOW_ARGUMENTS)
    shell.like_stock(
        "$lua -e x=1 -- a.lua -v --help '' 'two words' --", "$lua - -i x", "$lua", f"$lua -e '{SHOW_ARGUMENTS}'",
        "$lua -e 'arg = 1' a.lua 1 2", "LUA_INIT='print(arg)' $lua a.lua", "$lua missing.lua",
        stdin=SHOW_ARGUMENTS,
    )  # fmt: skip


@early
def test_the_early_environment_is_read_as_stock_lua_reads_it(shell):
    shell.write("init.lua", "print('from a file')")
    show = "-e 'print(package.path, package.cpath)'"
    shell.like_stock(
        f"$lua {show}", f"LUA_PATH='a;;b' LUA_CPATH=';;' $lua {show}",
        f"LUA_PATH=a LUA_PATH_5_1=b LUA_PATH_5_2=c $lua {show}", f"LUA_PATH=a LUA_INIT='x=1' $lua -E {show}",
        "LUA_INIT='print(0)' LUA_INIT_5_1='print(1)' LUA_INIT_5_2='print(2)' $lua -e ''",
        "LUA_INIT=@init.lua $lua init.lua", "LUA_INIT=@missing.lua $lua init.lua", "LUA_INIT='x x' $lua init.lua",
    )  # fmt: skip


@early
def test_early_errors_and_endings_are_those_of_stock_lua(shell):
    shell.like_stock(*(f"$lua -e {shlex.quote(source)}" for source in (
        "error('text')", "error(12.5)", "error()", "error({})", "x x", "string.rep()",
        "error(setmetatable({}, {__tostring = function() return 'object' end}))",
        "error(setmetatable({}, {__tostring = function() return {} end}))",
        "local function f() return nil + 1 end local t = {g = function() return f() end} t.g()",
        "debug = nil error('bare')", "function debug.traceback(...) return table.concat({...}, '|') end error('own')",
        "os.exit(3)", "os.exit()", "return 5",
    )))  # fmt: skip
    shell.like_stock("$lua", "$lua -", stdin="error('from the input')")


@early
def test_the_early_prompt_needs_an_equals_sign_before_an_expression(shell):
    lines = "1 + 1\n=1, nil\nx =\n[[a\nb]]\nreturn x\nerror({})\nerror()\nerror('x')\nif x then"
    like_stock_but_for_the_banner(shell, "$lua -i > /dev/null", lines)
    expect(re.sub(BANNER, "", shell.run("$lua -i", lines).out), "> > 1\tnil\n> >> >> > a\nb\n> > > > >> \n")


@early
def test_the_name_the_option_and_a_chunk_each_choose_an_early_dialect(shell):
    shell.write("a.lua", f"#!/usr/bin/env {shell.lua}\nprint(_VERSION, 4 / 2)")
    shell.output("chmod +x a.lua && $luac -o a.luac a.lua", stock=True)
    for line in ("$lua a.lua", "./a.lua", f"lua --std {shell.version} a.lua", f"lua5.3 --std={shell.version} a.lua",
                 "lua a.luac", "lua < a.luac"):  # fmt: skip
        expect(shell.run(line), Outcome(0, f"Lua {shell.version}\t2\n"), line)
    assert shell.output("$lua --version").startswith(f"Lua {shell.version} - Perigee")


@early
def test_the_limits_hold_in_an_early_dialect(shell):
    outcome = shell.run("$lua --timeout 0.1 -e 'while true do pcall(function() while true do end end) end'")
    assert outcome.code == 1 and "time limit exceeded" in outcome.err, outcome
    fill = "local t = {} for i = 1, 1e9 do t[i] = {} end"
    expect(shell.output(f"$lua --max-memory 2M -e 'print(pcall(function() {fill} end))'"), "false\tnot enough memory\n")
