"""The REPL's `help` and `exit`."""

import re

from shell import expect, in_versions
from terminal import ENTER, TAB, Repl, pasted


def test_help_lists_the_keys_and_exit_leaves(shell):
    with Repl(shell) as repl:
        assert "Ctrl-R" in repl.enter("help")
        expect(repl.enter("help string.rep"), "string.rep(s, n [, separator])\n    Returns n copies of s.\n")
        expect(repl.enter("help moon"), "'moon' is not a function, a library or a page\n")
        repl.type("exit" + ENTER)
        expect(repl.finish()[0], 0)


def test_a_program_may_define_help_and_exit(shell):
    with Repl(shell) as repl:
        repl.enter("help = 1")
        repl.enter("local exit = nil")
        expect([repl.enter("help"), repl.enter("exit")], ["1\n", "nil\n"])


@in_versions("5.1", "5.2", "5.5")
def test_help_knows_every_standard_function(shell):
    listing = "for name, value in pairs(%s) do if type(value) == 'function' then print(name) end end"
    usual_names = {"loadstring": "load", "unpack": "table.unpack"} if shell.version == "5.2" else {}
    with Repl(shell) as repl:
        libraries = ["coroutine", "debug", "io", "math", "os", "package", "string", "table"]
        for library in libraries + {"5.1": [], "5.2": ["bit32"], "5.5": ["utf8"]}[shell.version]:
            text = repl.enter(f"help {library}")
            expect([name for name in shell.output("$lua", listing % library).split() if f"{library}.{name}(" not in text], [])
        for name in shell.output("$lua", listing % "_G").split():
            assert repl.enter(f"help {name}").startswith(usual_names.get(name, name) + "("), name


def test_help_and_exit_work_as_calls(shell):
    shell.write("init.lua", "kept = setmetatable({}, {__gc = function() print 'closed' end})")
    with Repl(shell, "$lua -i init.lua") as repl:
        expect(repl.enter("help()"), repl.enter("help"))
        for call in ("help(string.rep)", "help 'string.rep'", "local r = ('').rep; help(r)"):
            expect(repl.enter(call), repl.enter("help string.rep"))
        expect(repl.enter("help(table)"), repl.enter("help table"))
        assert "file:seek(" in repl.enter("help(io.stdout)")
        expect(repl.enter("help(1)"), "this number value has no functions\n")
        assert repl.enter("help exit").startswith("exit([code])\n")
        repl.type("exit(3)" + ENTER)
        code, output = repl.finish()
        assert code == 3 and output.endswith("closed\n"), output


def test_a_program_never_finds_help_or_exit_among_its_globals(shell):
    with Repl(shell) as repl:
        repl.enter("help(print)")
        expect(repl.enter("if not exit then return rawget(_G, 'help'), _G.exit end"), "nil\tnil\n")
        expect(repl.enter("function exit() return 'mine' end return exit()"), '"mine"\n')
        expect(repl.enter("exit()"), '"mine"\n')


def test_help_shows_the_comment_above_a_function(shell):
    source = ("local M = {} -- not this\n--- Adds.\n--\n--   add(1, 2) \x1b\nfunction M.add(a, b) end\n"
              "--[=[ Scales\nby k. ]=]\nfunction M:scale(k) end\n-- Nor this.\n\nM.bare = function() end\nreturn M")
    with Repl(shell) as repl:
        for end, encoding in (("\n", "utf-8"), ("\r\n", "utf-16")):
            shell.write("m.lua", source.replace("\n", end).encode(encoding))
            repl.enter("local my_m = dofile 'm.lua'")
            expect(repl.enter("help(my_m.add)"), "M.add(a, b)  at m.lua:5\n    Adds.\n\n      add(1, 2) ^[\n")
            expect(repl.enter("help my_m:scale"), "M:scale(k)  at m.lua:8\n    Scales\n    by k.\n")
            expect(repl.enter("help my_m"), "M.add(a, b)  at m.lua:5\n    Adds.\nM.bare()  at m.lua:11\n"
                                            "M:scale(k)  at m.lua:8\n    Scales\n")  # fmt: skip
        typed = pasted("1\n-- Halves.\nlocal function half(x) return x / 2 end\nhelp(half)")
        expect(repl.enter(typed), "1\nhalf(x)  at stdin:2\n    Halves.\n")
        for line in ("-- Not this.", "", "-- Doubles,", "-- exactly.", "function my_double(x) end", "function my_next() end"):
            repl.enter(line)
        expect(repl.enter("help(my_double)"), "my_double(x)  at stdin:1\n    Doubles,\n    exactly.\n")
        expect(repl.enter("help(my_next)"), "my_next()  at stdin:1\n")


def test_the_examples_on_helps_pages_are_true(shell):
    with Repl(shell) as repl:
        for topic in ("patterns", "format", "pack"):
            page = repl.enter(f"help {topic}")
            examples = re.findall(r"^(.*)  --> (.*)$", page, re.MULTILINE)
            assert len(examples) >= 2, page
            for code, results in examples:
                expect(repl.enter(code), re.sub(r'  (?=[-"\d])(?![^"]*")|(?<=["\d])  (?=")', "\t", results) + "\n", code)
        assert repl.enter("help(string.unpack)").endswith(repl.enter("help pack").partition("\n\n")[2])


def test_help_knows_perigees_modules_before_they_are_loaded(shell):
    with Repl(shell) as repl:
        assert repl.enter("help perigee.fs.read").startswith("perigee.fs.read(")
        expect(repl.enter("help fs.read"), repl.enter("help perigee.fs.read"))
        text = repl.enter("help perigee.json")
        assert "perigee.json.decode(" in text and "perigee.fs" not in text, text


def test_perigees_modules_and_their_handles_are_known_by_value(shell):
    with Repl(shell) as repl:
        repl.enter("local fs, child = require 'perigee.fs', require('perigee.process').start {'true'}")
        expect(repl.enter("help(fs.read)"), repl.enter("help perigee.fs.read"))
        expect(repl.enter("help(fs)"), repl.enter("help perigee.fs"))
        expect(repl.enter("help(require('perigee.json').null)"), repl.enter("help json.null"))
        assert repl.enter("help(child.wait)").startswith("child:wait(")
        assert "child:wait(" in repl.enter("help(child)")
        repl.type("child:wa" + TAB + "(")
        repl.until("child:wait([")
        expect(repl.enter(").code"), "0\n")
        repl.type("fs.write(1, ")
        repl.until("perigee.fs.write(path, ")
