"""Files as people save them: encodings, line ends, and characters that only look like Lua."""

from shell import Outcome, expect

SOURCE = """-- café
local text = [[
é 😀
]]
print(#text, text, "“q”", debug.getinfo(1, "l").currentline)
"""

WAYS_TO_LOAD = (
    "$lua m.lua",
    "$lua -e x=1 m.lua",
    "$lua - < m.lua",
    "cat m.lua | $lua",
    "$lua -e 'require[[m]]'",
    "$lua -e 'dofile[[m.lua]]'",
    "$lua -e 'dofile()' < m.lua",
    "$lua -e 'assert(loadfile[[m.lua]])()'",
    "LUA_INIT=@m.lua $lua -e ''",
    "$luac -o m.luac m.lua && $lua m.luac",
)


def test_a_file_runs_the_same_however_it_was_saved(shell):
    encodings = [(mark, name) for mark in ("", "\ufeff") for name in ("utf-8", "utf-16-le", "utf-16-be")]
    for source in (SOURCE, "#!/usr/bin/env lua\n" + SOURCE):
        shell.write("m.lua", source)
        expected = shell.output("$lua m.lua", stock=True)
        for mark, encoding in encodings:
            for line_end in ("\n", "\r\n", "\r"):
                shell.write("m.lua", (mark + source.replace("\n", line_end)).encode(encoding))
                expect(shell.output("; ".join(WAYS_TO_LOAD)), expected * len(WAYS_TO_LOAD), (mark, encoding, line_end))


def test_a_file_with_half_a_surrogate_pair_is_refused_with_the_cause(shell):
    for mark in ("", "\ufeff"):
        for encoding in ("utf-16-le", "utf-16-be"):
            shell.write("m.lua", (mark + "print(1) -- \ud83d\nprint(2)").encode(encoding, "surrogatepass"))
            for line in ("$lua m.lua", "$luac m.lua"):
                outcome = shell.run(line)
                expect((outcome.code, outcome.out), (1, ""), line)
                assert outcome.err.endswith("UTF-16 or UTF-32 that cannot be converted; save it as UTF-8\n"), outcome


def test_other_bytes_in_strings_and_comments_pass_through(shell):
    shell.write("m.lua", b"-- caf\xe9 \x00 \xff\nprint(('\xe9\xff\xfe'):byte(1, -1))")
    for line in WAYS_TO_LOAD:
        expect(shell.output(line), "233\t255\t254\n", line)


def test_loading_a_string_decodes_nothing(shell):
    sources = r'"\xEF\xBB\xBFx=1", "#!x\nx=1", "\xFF\xFEx\0"'
    shell.write("a.lua", f"for _, source in ipairs {{{sources}}} do print(load(source, '=s')) end")
    shell.like_stock("$lua a.lua")


def test_a_character_that_cannot_be_lua_is_named_after_the_message(shell):
    for source, advice in (
        ("print(“a”)", 'U+201C is a curly quote; type " instead'),
        ("x\u00a0= 1", "U+00A0 is a no-break space; type a plain space instead"),
        ("x =\u200b 1", "U+200B is a zero-width space; delete it"),
        ("café = 1", "U+00E9 is allowed only in strings and comments; write names with A-Z, a-z, 0-9 and _"),
    ):
        shell.write("m.lua", source)
        for line in (*WAYS_TO_LOAD, '$lua -e "$(cat m.lua)"'):
            stock = shell.run(line, stock=True)
            program = stock.err.partition(":")[0]
            expect(shell.run(line), Outcome(stock.code, stock.out, f"{stock.err}{program}: {advice}\n"), line)


def test_advice_goes_only_with_its_own_error(shell):
    shell.write("m.lua", "print(“a”)")
    shell.like_stock("$lua -e 'print(loadfile[[m.lua]])'", "$lua -e 'pcall(require, [[m]]) error[[another]]'")
