"""Variables and results in the REPL on a terminal."""

from shell import expect
from terminal import Repl


def converse(shell, *exchanges):
    with Repl(shell) as repl:
        for line, output in exchanges:
            expect(repl.enter(line), output + "\n" if output else "", line)


def test_locals_last_and_are_not_globals(shell):
    converse(shell,
             ("local a, b = 1 -- comment", ""), ("local function f(n) return n < 1 and a or f(n - 1) end", ""),
             ("collectgarbage(), a, b, f(3), _G.a, _G.f", "0\t1\tnil\t1\tnil\tnil"),
             ("local print = 5; return print", "5"), ("print + 1", "6"),
             ("do local inner = 1 end for i = 1, 2 do local j end", ""), ("inner, i, j", "nil\tnil\tnil"),
             ("local _lasting_locals = 9", ""), ("_lasting_locals, ...", "9"),
             ("local _ENV = {only = 1}", ""), ("only, type, a", "1\tnil\t1"))  # fmt: skip


def test_closures_share_a_lasting_local(shell):
    converse(shell,
             ("local n = 1; function get() return n end", ""), ("function bump() n = n + 1 end", ""),
             ("n = 10", ""), ("bump()", ""), ("get(), n", "11\t11"),
             ("for i = 1, 1e5 do assert(get() == 11) end", ""), ("n = 12", ""), ("get()", "12"),
             ("local n = n * 2", ""), ("bump()", ""), ("get(), n", "13\t24"))  # fmt: skip


def test_locals_declared_before_an_error_last(shell):
    with Repl(shell) as repl:
        report = repl.enter("local early = 1; early = 2; error('x'); local late = 3")
        assert report.startswith("stdin:1: x\nstack traceback:\n\t[C]: in function 'error'\n\tstdin:1: in main chunk\n")
        expect(repl.enter("early, late"), "2\tnil\n")


def test_more_locals_last_than_one_function_can_have(shell):
    with Repl(shell) as repl:
        for start in range(0, 400, 50):
            expect(repl.enter(f"local {','.join(f'v{i}' for i in range(start, start + 50))} = {start}"), "")
        expect(repl.enter("v0, v350"), "0\t350\n")


def test_constants_stay_constant(shell):
    with Repl(shell) as repl:
        first = repl.enter("local k <const> = 5; local t <const> = {}")
        if shell.version == "5.3":
            assert "--std 5.4" in first, first
            return
        expect(repl.enter("local x = 1; k = 6"), "stdin:1: attempt to assign to const variable 'k'\n"
                                                 "    1 | local x = 1; k = 6\n      |                ^\n")  # fmt: skip
        assert "const variable 't'" in repl.enter("function f() t = 1 end")
        expect(repl.enter("k, t"), "5\t{}\n")
        expect(repl.enter("local c <close> = setmetatable({}, {__close = function() print 'closed' end})"), "closed\n")
        expect([repl.enter(line) for line in ("local k = k", "k = 7", "k")], ["", "", "7\n"])


def test_tables_print_as_lua_with_sorted_keys(shell):
    converse(shell,
             ("{z = 1, a = {}, 'x', 2.0, [10] = true, ['end'] = 1, ['a b'] = 2, [true] = 0}",
              '{ "x", 2.0, [10] = true, a = {}, ["a b"] = 2, ["end"] = 1, z = 1, [true] = 0 }'),
             ("{[{1}] = print, [1.5] = 1}", "{ [1.5] = 1, [{ 1 }] = <function print(...)> }"),
             ("{name = ('x'):rep(50), list = {1, 2}, other = ('y'):rep(9)}",
              '{\n  list = { 1, 2 },\n  name = "' + "x" * 50 + '",\n  other = "yyyyyyyyy",\n}'))  # fmt: skip


def test_cycles_are_marked_and_shared_tables_are_not(shell):
    converse(shell, ("s = {1}; t = {a = s, b = s}; t.me = t", ""), ("t", "{ a = { 1 }, b = { 1 }, me = <cycle> }"))


def test_what_is_printed_is_bounded(shell):
    with Repl(shell) as repl:
        expect(repl.enter("t = {} for i = 1, 1e5 do t = {t} end return t"), "{ { { { { {...} } } } } }\n")
        long = repl.enter("t = {} for i = 1, 1e5 do t[i] = i end return t")
        assert long.startswith("{\n  1, 2, 3,") and long.endswith("100,\n  --[[99900 more]]\n}\n"), long
        assert max(map(len, long.splitlines())) <= 80 and long.count("\n") < 10, long
        wide = repl.enter("t = {} for d = 1, 5 do local u = {} for i = 1, 99 do u[i] = t end t = u end return t")
        assert 900 < wide.count("{") < 1100
        assert '" --[[999800 more bytes]]' in repl.enter("{('x'):rep(1e6)}")


def test_tostring_is_honoured_and_cannot_break_the_printer(shell):
    converse(shell,
             ("function with(f) return setmetatable({v = 1}, {__tostring = f, __pairs = error}) end", ""),
             ("p = with(function() return 'a\\nb\\27' end)", ""), ("p, {p}", "a\nb\\27\t{ a\\nb\\27 }"),
             ("with(function() error('no', 0) end)", "--[[__tostring failed: no]] { v = 1 }"),
             ("t = {with(function() t[2] = nil; collectgarbage(); return 'first' end), {'second'}}", ""),
             ("t", '{ first, { "second" } }'))  # fmt: skip


def test_control_characters_are_escaped(shell):
    typed = r"""{['\27[2J'] = '"\\\n\0001\127\255é\u{9B}'}"""
    converse(shell, (typed, r"""{ ["\27[2J"] = "\"\\\n\0001\127\255é\194\155" }"""))


def test_results_are_coloured_unless_no_color_is_set(shell):
    with Repl(shell, NO_COLOR=None) as repl:
        expect(repl.enter("{1, 'a'}"), '{ \x1b[33m1\x1b[0m, \x1b[32m"a"\x1b[0m }\n')
    converse(shell, ("{1, 'a'}", '{ 1, "a" }'))


def test_an_underscore_is_the_last_result(shell):
    converse(shell,
             ("_", "nil"), ("6 * 7, 0", "42\t0"), ("x = _ + 1", ""), ("collectgarbage() return {_, x}", "{ 42, 43 }"),
             ("for _, v in ipairs(_) do x = v end", ""), ("#_", "2"), ("_ * 2", "4"), ("rawget(_G, '_')", "nil"))  # fmt: skip


def test_an_underscore_of_the_programs_own_is_never_replaced(shell):
    converse(shell,
             ("function greet() return _('hi') end", ""), ("string.upper", "<function string.upper(s)>"),
             ("_ = string.upper", ""), ("1", "1"), ("greet(), _('a')", '"HI"\t"A"'), ("_ = nil", ""), ("2", "2"),
             ("_", "2"), ("_ = _ or 'default'", ""), ("_", '"default"'), ("_ = nil", ""), ("local _ = 5", ""), ("3", "3"),
             ("_", "5"))  # fmt: skip


def test_a_function_shows_its_name_parameters_and_place(shell):
    shell.write("kit.lua", "local M = {}\r\nlocal function hidden(n, ...) end\r\nfunction M.tools:cut(a,\r\nb) end\r\n"
                           "return hidden, M.tools.cut".replace("{}", "{tools = {}}"))  # fmt: skip
    converse(shell,
             ("dofile 'kit.lua'", "<function hidden(n, ...) at kit.lua:2>\t<function M.tools:cut(a, b) at kit.lua:3>"),
             ("local t = {f = function(x) end, g = function(y) end}", ""), ("t.g", "<function g(y) at stdin:1>"),
             ("t = {f = function() end, g = function() end}", ""), ("t.g", "<function() at stdin:1>"),
             ("load(string.dump(function(a, ...) end, true))", "<function(?, ...)>"),
             ("local rep = string.rep; return rep, io.stdout.close",
              "<function string.rep(s, n [, separator])>\t<function file:close()>"),
             ("('a'):gmatch('a')", "<function: ADDRESS>"))  # fmt: skip


def test_an_object_shows_its_name(shell):
    converse(shell, ("{setmetatable({x = 1}, {__name = 'Point\\27'})}", "{ Point\\27 { x = 1 } }"))


def test_a_thrown_table_shows_its_contents(shell):
    with Repl(shell) as repl:
        assert repl.enter("error {code = 404}").startswith("error object: { code = 404 }\nstack traceback:\n")
        assert repl.enter("error(setmetatable({}, {__tostring = function() return 'own' end}))").startswith("own\n")
