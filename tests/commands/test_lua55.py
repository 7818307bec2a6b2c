"""The commands in the dialect that has no stock command here to compare with."""

from shell import Outcome, expect, in_versions

PROGRAM = "global <const> print, require, _VERSION; local m = require 'part'; print(_VERSION, m(1, 2), 1 / 3)"
PART = "return function(...t) return t.n end"
OUTPUT = "Lua 5.5\t2\t0.33333333333333331\n"


@in_versions("5.5")
def test_a_chunk_and_an_executable_of_5_5_keep_their_dialect(shell):
    shell.write("main.lua", PROGRAM)
    shell.write("part.lua", PART)
    expect(shell.output("$luac -s -o main.luac main.lua && lua main.luac"), OUTPUT)
    expect(shell.output("$luac --exe -o app main.lua && rm part.lua && ./app"), OUTPUT)


@in_versions("5.5")
def test_warnings_of_5_5_are_on_only_for_the_initialization(shell):
    expect(shell.run("""LUA_INIT_5_5='warn("early")' $lua -e 'warn("late")'"""), Outcome(0, "", "Lua warning: early\n"))


@in_versions("5.5")
def test_the_plain_repl_of_5_5_warns_of_locals(shell):
    outcome = shell.run("$lua -i", stdin="local x = 1\n=2\n")
    expect(outcome.err, "warning: locals do not survive across lines in interactive mode\nstdin:1: unexpected symbol near '='\n")


@in_versions("5.5")
def test_a_listing_has_the_instructions_of_5_5(shell):
    listing = shell.output("$luac -l -p -", stdin="global x = function(...t) return t[1], { ... } end")
    instructions = {" ".join(line.split()[2:]) for line in listing.splitlines()}
    expect({'ERRNNIL 1 1 ; "x"', "GETVARG 1 0 1", "VARARG 3 0 0 ; all out", "SETLIST 2 0 0"} - instructions, set())
