"""Error reports on a terminal."""

from shell import expect, in_versions
from terminal import Repl, Terminal


def additions(shell, source, line="$lua a.lua"):
    """What a terminal gets after everything that a pipe gets."""
    shell.write("a.lua", source)
    piped = shell.run(line)
    with Terminal(shell, line) as terminal:
        code, output = terminal.finish()
    assert code == piped.code == 1 and output.startswith(piped.err), (piped, output)
    return output.removeprefix(piped.err)


def expect_hints(shell, cases):
    for source, hint in cases.items():
        report = additions(shell, source)
        assert " | " in report, (source, report)
        expect(report.partition("hint: ")[2].rstrip("\n"), hint, source)


def test_a_pipe_gets_only_the_messages_of_stock_lua(shell):
    for source in ("if 1 != 2 then end", "prnt(1)", "unpack({})"):
        shell.write("a.lua", source)
        shell.like_stock("$lua a.lua", "$luac -p a.lua")


def test_a_syntax_error_has_a_caret(shell):
    loaders = ("$lua -e 'require [[a]]'", "$lua -e 'dofile [[a.lua]]'")
    for line in ("$lua a.lua", "$luac -p a.lua", "$luac -p - < a.lua", *loaders):
        report = additions(shell, "x = 1\nprint(x total)\n", line)
        expect(report, "    2 | print(x total)\n      |         ^~~~~\n", line)


def test_the_caret_is_right_in_any_encoding_and_after_any_characters(shell):
    source = "#!/usr/bin/lua\n\n\tx = '日本é\x1b' + then\n"
    expected = "    3 |     x = '日本é?' + then\n      | " + " " * 19 + "^~~~\n"
    for end in ("\n", "\r\n", "\r"):
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            expect(additions(shell, source.replace("\n", end).encode(encoding)), expected, (end, encoding))


def test_a_long_line_is_cut_around_the_caret(shell):
    line, caret = additions(shell, "x = {" + "1, " * 9000 + "then" + ", 2" * 9000).splitlines()
    assert len(line) <= 80 and line[caret.index("^") :].startswith("then") and line.count("...") == 2, (line, caret)


def test_an_error_found_late_shows_where_it_began(shell):
    expect(additions(shell, "if x then\n  f()\n\n"), "    1 | if x then\n    2 |   f()\n      |      ^\n")
    expect(additions(shell, "x = 1\ny = [[a\nb\n"), "    2 | y = [[a\n")
    expect(additions(shell, "goto out\nx = 1\n"), "    1 | goto out\n")


def test_slips_of_syntax_get_hints(shell):
    expect_hints(shell, {
        "if a != b then end": "Lua writes 'not equal' as '~='",
        "if !a then end": "Lua writes '!' as 'not'",
        "x = a && b": "Lua writes '&&' as 'and'",
        "x = a || b": "Lua writes '||' as 'or'",
        "self.n += 1": "Lua has no '+='; write 'self.n = self.n + ...'",
        "t[i + 1] ..= 'a'": "Lua has no '..='; write 'x = x .. ...'",
        "i++": "Lua has no '++'; write 'i = i + 1'",
        "// note": "a comment starts with '--'",
        "if a = 1 then end": "'=' assigns; compare with '=='",
        "while a do continue end": "Lua has no 'continue'; 'goto' a label at the end of the loop",
        "if a then elif b then end": "did you mean 'elseif'?",
        "fucntion f() end": "did you mean 'function' for 'fucntion'?",
        "if a thne end": "did you mean 'then' for 'thne'?",
        "x = t.end": "'end' is a keyword; as a key, write [\"end\"]",
        "x = '!=' y": "",
    })  # fmt: skip


def test_advice_about_a_character_becomes_the_hint(shell):
    shell.write("a.lua", "print(“a”)")
    with Terminal(shell, "$luac -p a.lua") as terminal:
        expect(terminal.finish()[1].splitlines()[1:],
               ["    1 | print(“a”)", "      |       ^", 'hint: U+201C is a curly quote; type " instead'])  # fmt: skip


def test_what_belongs_to_another_version_is_named(shell):
    expect_hints(shell, {
        "print(unpack({}))": "'unpack' is from Lua 5.1; use 'table.unpack', or --std 5.1",
        "local t = table; t.getn({})": "'table.getn' is from Lua 5.1; use '#t', or --std 5.1",
        "local t = {}; t.getn({})": "",
    })  # fmt: skip
    expect_hints(shell, {
        "global x, y": f"a 'global' declaration needs Lua 5.5, and this is {shell.version}; use --std 5.5",
        "table.create(1)": "'table.create' is from Lua 5.5; use --std 5.5",
    })  # fmt: skip
    if shell.version == "5.3":
        expect_hints(shell, {
            "local x <const> = 1": "<const> needs Lua 5.4, and this is 5.3; use --std 5.4",
            "local f < close > = nil": "<close> needs Lua 5.4, and this is 5.3; use --std 5.4",
            "warn('x')": "'warn' is from Lua 5.4; use --std 5.4",
        })  # fmt: skip


def test_the_signs_of_old_code_lead_to_5_1(shell):
    unpack = "'unpack' is from Lua 5.1; use 'table.unpack', or --std 5.1"
    keyword = "'goto' is a keyword since Lua 5.2; choose another name, or use --std 5.1"
    expect_hints(shell, {
        "local unpack = unpack; unpack({})": unpack,
        "local unpack = unpack; (function() return (unpack({})) end)()": unpack,
        "local getn = table.getn; getn({})": "'table.getn' is from Lua 5.1; use '#t', or --std 5.1",
        "local close; close()": "",
        "setfenv(1, {})": "'setfenv' is from Lua 5.1; use '_ENV' or the fourth argument of 'load', or --std 5.1",
        r"x = 'a\.b'": r"Lua 5.1 dropped the backslash of an unknown escape; remove it, write '\\' to keep it, or use --std 5.1",
        "x = ('%d'):format(7 / 2)": "Lua 5.1 cut off the fraction here; use '//' or 'math.floor', or --std 5.1",
        "x = 1.5 | 1": "",
        "local goto = 1": keyword,
        "goto(1)": keyword,
    })  # fmt: skip


@in_versions("5.1", "5.2")
def test_new_code_in_an_early_dialect_is_explained(shell):
    def needs(feature, version):
        return f"{feature} needs Lua {version}, and this is {shell.version}; use --std {version}"

    expect_hints(shell, {f"x = a {operator} b": needs(f"'{operator}'", "5.3") for operator in "// & | ~ << >>".split()})
    expect_hints(shell, {
        "local x <const> = 1": needs("<const>", "5.4"),
        "math.type(1)": "'math.type' is from Lua 5.3; use --std 5.3",
        "x = a && b": "Lua writes '&&' as 'and'",
        "x |= 1": "Lua has no '|='; write 'x = x | ...'",
        "// note": "a comment starts with '--'",
        "fucntion f() end": "did you mean 'function' for 'fucntion'?",
        "x = t.end": "'end' is a keyword; as a key, write [\"end\"]",
        "local t = {{size = {}}}; t[1].Size.x = 1": "did you mean 'size'?",
        "coroutine.wrap(function()\nprnt(1)\nend)()": "did you mean 'print'?",
        "local s = 'a'; x = s + s": "Lua joins strings with '..'",
        "math:floor(1.5)": "did you mean 'math.floor(...)' for 'math:floor(...)'?",
    })  # fmt: skip
    expect_hints(shell, {r"x = '\u{41}'": needs(r"'\u{...}'", "5.3")} if shell.version == "5.2" else {
        "goto done": needs("'goto'", "5.2"),
        "::done::": needs("a label", "5.2"),
        "x = 1;;": needs("an empty statement", "5.2"),
        "while x do break; f() end": needs("a statement after 'break'", "5.2"),
        "while x do continue end": "Lua has no 'continue'; put the rest of the loop's body in an 'if'",
        "table.unpack({})": "'table.unpack' is from Lua 5.2; use 'unpack', or --std 5.2",
        "bit32.band(1)": "'bit32' is from Lua 5.2; use --std 5.2",
        "load('return')": "'load' takes a string since Lua 5.2; use 'loadstring', or --std 5.2",
    })  # fmt: skip


@in_versions("5.5")
def test_what_breaks_old_code_in_5_5_is_explained(shell):
    shell.write("loop.lua", "for i = 1, 2 do i = 3 end")
    with Terminal(shell, "$lua loop.lua") as terminal:
        expect(terminal.finish()[1].partition("hint: ")[2], "the first variable of a 'for' is read-only in Lua 5.5; "
               "start the loop's body with 'local i = i', or use --std 5.4\n")
    expect_hints(shell, {
        "global x; y = 1": "after a 'global' declaration, every global needs one; 'global *' allows them all",
    })  # fmt: skip


def test_a_misspelt_name_gets_a_suggestion(shell):
    point = "local P = {} P.__index = P function P:length() end local function new() return setmetatable({}, P) end\n"
    expect_hints(shell, {source: f"did you mean '{name}'?" if name else "" for source, name in {
        "prnt(1)": "print",
        "local counter = 1; print(2 + conuter)": "counter",
        "local items = {}; for _ in ipairs(itmes) do end": "items",
        "local t = {items = {}}; for _ in pairs(t.itmes) do end": "items",
        "local count = 1; math.abs(cuont)": "count",
        "local limit = 1; for i = 1, limt do end": "limit",
        "local total = 1; local function f() return 'a' .. totl end; f()": "total",
        "floor(1)": "math.floor",
        "string.fromat('')": "format",
        "local t = {{size = {}}}; local i = 1; t[i].Size.x = 1": "size",
        "local s = 'a'; s:uper()": "upper",
        point + "new():lenght()": "length",
        "coroutine.wrap(function()\nprnt(1)\nend)()": "print",
        "zzyzx()": "",
        "local t = {a = 1}; t.b()": "",
    }.items()})  # fmt: skip


def test_a_dot_for_a_colon_gets_a_hint(shell):
    account = "local acct = {n = 0} function acct:add(k) self.n = self.n + k end\n"
    expect_hints(shell, {
        account + "acct.add(5)": "did you mean 'acct:add(...)' for 'acct.add(...)'?",
        account + "acct.add({})": "did you mean 'acct:add(...)' for 'acct.add(...)'?",
        account + "return acct.add()": "did you mean 'object:add(...)' for 'object.add(...)'?",
        account + "acct.add(acct, nil)": "",
        account + "acct:add()": "",
        "local s = 'a'; s.upper()": "did you mean 's:upper(...)' for 's.upper(...)'?",
        "io.stdout.write('a')": "did you mean 'stdout:write(...)' for 'stdout.write(...)'?",
        "math:floor(1.5)": "did you mean 'math.floor(...)' for 'math:floor(...)'?",
        "x = 'a' + 'b'": "Lua joins strings with '..'",
    })  # fmt: skip


def test_a_runtime_error_shows_the_line_that_its_message_names(shell):
    expect(additions(shell, "local function f()\n  error('x', 2)\nend\nf()\n"), "    4 | f()\n")
    expect(additions(shell, "\nerror({})\n"), "    2 | error({})\n")
    expect(additions(shell, "load('\\nerror(1)')()"), "    2 | error(1)\n")
    expect(additions(shell, "function f() return 1 + f() end\nf()"), "    1 | function f() return 1 + f() end\n")
    expect(additions(shell, "", "$lua -e 'error(1)'"), "    1 | error(1)\n")


def test_a_file_that_has_changed_is_not_quoted(shell):
    shell.write("a.lua", "local f = io.open('a.lua', 'w') f:write('x = 1\\ny = 2') f:close()\nerror('x')")
    with Terminal(shell, "$lua a.lua") as terminal:
        assert terminal.finish()[1].endswith("[C]: in ?\n")


def test_a_report_runs_no_code(shell):
    source = "local t = setmetatable({}, {__index = function() io.stderr:write('looked\\n') end})\nt.field()"
    expect(additions(shell, source), "    2 | t.field()\n")


def test_the_repl_reports_in_the_same_way(shell):
    with Repl(shell) as repl:
        expect(repl.enter("1 != 2"), "stdin:1: unexpected symbol near '1'\n    1 | 1 != 2\n      |   ^\n"
                                     "hint: Lua writes 'not equal' as '~='\n")  # fmt: skip
        repl.enter("local amount = 1")
        repl.enter("function f() return amuont + 1 end")
        assert repl.enter("f()").endswith("    1 | function f() return amuont + 1 end\nhint: did you mean 'amount'?\n")


def test_reports_are_coloured_unless_no_color_is_set(shell):
    shell.write("a.lua", "x = = 1")
    allowed = {"NO_COLOR": None}
    for variables, is_coloured in ((allowed, True), ({}, False), (allowed | {"TERM": "dumb"}, False)):
        with Terminal(shell, "$luac -p a.lua", **variables) as terminal:
            message, _, report = terminal.finish()[1].partition("\n")
        expect((message, "\x1b[" in report), (f"luac{shell.version}: a.lua:1: unexpected symbol near '='", is_coloured))


def test_a_module_beside_the_script_gets_a_line_that_finds_it(shell):
    shell.output("mkdir -p bin/parts bin/kit; echo 'return 7' | tee bin/parts/util.lua > bin/kit/init.lua")
    for module in ("parts.util", "kit"):
        source = f"print((require '{module}'))"
        shell.write("bin/tool", source)
        hint, remedy = additions(shell, "", "$lua bin/tool").splitlines()[-2:]
        assert "lies beside the script" in hint, hint
        shell.write("bin/tool", remedy + "\n" + source)
        expect(shell.output("$lua bin/tool"), "7\n")
    assert "hint" not in additions(shell, "require 'absent'")


@in_versions("5.1", "5.4")
def test_what_only_luajit_has_gets_its_dialect_as_the_hint(shell):
    expect_hints(shell, {
        "require 'ffi'": "module 'ffi' is from LuaJIT; use --std luajit, or require 'perigee.ffi'",
        "package.path, package.cpath = '', '' require 'bit'": "module 'bit' is from LuaJIT; use --std luajit",
        "print(jit.version)": "'jit' is from LuaJIT; use --std luajit",
        "x = 0x10ULL": "'0x10ULL' is a number of LuaJIT's; use --std luajit",
    })  # fmt: skip
