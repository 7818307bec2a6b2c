"""lua --debug: what a name means where the program has stopped."""

from prompt import answers
from shell import ALL_VERSIONS, EVERY_VERSION, expect, in_versions

WITH_CONSTANTS = ALL_VERSIONS[1:]


def values(shell, source, line, *expressions):
    """What each expression gives at the first stop on that line."""
    said = answers(shell, source, f"break {line}", "continue", *(f"print {each}" for each in expressions), "quit")
    assert said[1].startswith("Breakpoint 1"), said
    return [text.rstrip("\n") for text in said[2:-1]]


@in_versions(*WITH_CONSTANTS)
def test_a_constant_has_its_value_in_a_condition_and_cannot_be_assigned(shell):
    source = ("local LAST <const> = 1 + 2\nlocal NAME <const> = 'moon'\nlocal function f(i)\n  local HALF <const> = 0.5\n"
              "  local NO <const> = false\n  return i\nend\nfor i = 1, 5 do f(i) end")
    said = answers(shell, source, "b 6 if i == LAST", "c", "p i, NAME, HALF, NO", "locals", "p LAST = 1", "quit")
    expect(said[2:4], ['3\t"moon"\t0.5\tfalse\n', "i = 3\nHALF = 0.5\nNO = false\n"])
    assert "'LAST' is a constant" in said[4], said


@in_versions(*WITH_CONSTANTS)
def test_a_constant_is_in_scope_exactly_where_the_compiler_has_it(shell):
    source = ("local a = 1\nlocal function here() return a end\n"
              "here() do local a <const> = 2 here() do local a = 3 here() end here() end here() local a <const> = nil here()")
    visits = answers(shell, source, "b here", *["c", "up", "p a"] * 6, "quit")[3::3]
    expect(visits, ["1\n", "2\n", "3\n", "2\n", "1\n", "nil\n"])


@in_versions(*WITH_CONSTANTS)
def test_a_precompiled_chunk_has_its_constants_from_its_source(shell):
    shell.write("m.lua", "local N <const> = 3\nreturn N")
    shell.output("$luac -o m.luac m.lua")
    expect(values(shell, "dofile 'm.luac'", "m.lua:2", "N"), ["3"])


@in_versions("5.5")
def test_a_global_statement_hides_a_local(shell):
    expect(values(shell, "x = 'global'\nlocal x = 'local'\ndo\n  global x, print\n  print(x)\nend", 5, "x"), ['"global"'])


@in_versions(*EVERY_VERSION)
def test_a_local_of_an_enclosing_function_is_found_without_being_captured(shell):
    source = ("local limit, twice = 40, 1\nlocal twice = 2\nlocal function outer(n)\n  local inner = function()\n"
              "    return 0\n  end\n  local later = 'later'\n  inner()\n  return n\nend\nlater = 'global'\n"
              "print(outer(7), limit)")
    expect(values(shell, source, 5, "limit, twice, n, later, inner, type(outer)"),
           ['40\t2\t7\t"global"\tnil\t"function"'])
    expect(answers(shell, source, "b 5", "c", "p n, limit = n + 1, 41", "c")[-1], "8\t41\n")


@in_versions(*EVERY_VERSION)
def test_a_local_of_a_module_that_has_returned_is_found_if_it_still_exists(shell):
    shell.write("m.lua", "local kept, gone = 1, 2\nlocal M = {}\nfunction M.get() return kept end\nfunction M.f()\n"
                         "  return 0\nend\nreturn M")
    kept, gone = values(shell, "gone = 'global'\nrequire 'm'.f()", "m.lua:5", "kept", "gone")
    expect(kept, "1")
    assert gone.startswith("Error: the value of 'gone' is not available"), gone


@in_versions(*EVERY_VERSION)
def test_a_local_of_another_call_or_iteration_is_never_taken_for_the_one_in_scope(shell):
    for source in ("local function make(v, earlier)\n  local own local f = function()\n    return own\n  end\n"
                   "  if earlier then earlier() end\n  return f\nend\nmake(2, make(1))",
                   "local function run(v)\n  if not f then f = function()\n    return 0\n  end else f() end\nend\nrun(1) run(2)",
                   "local fs = {}\nfor v = 1, 2 do local own fs[v] = function()\n  return own\nend if v == 2 then fs[1]() end end",
                   "local v = ...\nif not f then f = function()\n  return 0\nend else f() return end\nreturn debug.getinfo(1).func(2)"):
        (said,) = values(shell, source, 3, "v")
        assert "'v' is not available" in said, (source, said)


@in_versions(*EVERY_VERSION)
def test_a_condition_that_cannot_be_evaluated_stops_and_says_why(shell):
    source = "local function make(v)\n  return function()\n    return 0\n  end\nend\nmake(1)()"
    assert "'v' is not available" in answers(shell, source, "b 3 if v == 1", "c", "quit")[1]


@in_versions(*ALL_VERSIONS)
def test_the_environment_is_that_of_the_stopped_function(shell):
    expect(values(shell, "SETTING = 5\nprint()", 2, "_ENV == _G, rawget(_ENV, 'SETTING')"), ["true\t5"])
    expect(values(shell, "local _ENV = { x = 1 }\nlocal function f()\n  return 0\nend\nf()", 3, "x, print, _ENV"),
           ["1\tnil\t{ x = 1 }"])
    shell.write("m.lua", "y = 1\nreturn function()\n  return 0\nend, function() return y end")
    expect(values(shell, "x = 'outside'\nlocal f, g = loadfile('m.lua', 't', { x = 'inside' })()\nf()", "m.lua:3", "x"),
           ['"inside"'])
    (said,) = values(shell, "local f = loadfile('m.lua', 't', {})()\ncollectgarbage() collectgarbage()\nf()", "m.lua:3",
                     "print")
    assert "'_ENV' is not available" in said, said


@in_versions(*EVERY_VERSION)
def test_an_expression_shares_its_variables_with_the_functions_that_it_calls(shell):
    source = "local n, own = 0, 5\nlocal function bump() n = n + 1 return n end\nprint(n, own, keep())"
    said = answers(shell, source, "b 3", "c", "p bump(), n",
                   "p n = 10 bump() own = own + n keep = function() return own end",
                   "p own.x", "c")
    expect((said[2], said[5]), ("1\t1\n", "11\t16\t16\n"))
    assert "'own'" in said[4] and "global" not in said[4], said


@in_versions(*EVERY_VERSION)
def test_an_assignment_reaches_compiled_code_that_waits(shell):
    source = ("local step = 1\nlocal function seldom()\n  return 0\nend\nlocal function run(scale)\n  local sum = 0\n"
              "  for i = 1, 200000 do\n    if i % 100000 == 0 then seldom() end\n    sum = sum + step * scale\n  end\n"
              "  return sum\nend\nprint(run(1))")
    expect(answers(shell, source, "b 3", "c", "c", "up", "p step, scale = 1000, 7", "c")[-1], "206999\n")


@in_versions(*EVERY_VERSION)
def test_what_the_debugger_holds_outlives_collections(shell):
    source = ("local function make(n)\n  return { ('x'):rep(50) .. n }\nend\nlocal box = {}\nfor i = 1, 3 do\n"
              "  box.item = make(i)\n  box.item = nil collectgarbage()\nend")
    said = answers(shell, source, "until 5", "watch box.item and box.item[1] .. '!'", "c", "p collectgarbage()", "c",
                   "tbreak make", "c",
                   "p keep = function() return n end", "finish", "p collectgarbage(), keep()", "quit")
    assert f'from "{"x" * 50}1!" to nil' in said[4] and f'Returned {{ "{"x" * 50}2" }}' in said[8], said
    expect(said[9].split()[1], "2")


@in_versions("5.1")
def test_globals_come_from_the_environment_that_setfenv_gave(shell):
    source = "x = 'outer'\nlocal function f()\n  return 0\nend\nsetfenv(f, { x = 'own', arg = 'kept' })\nf()"
    expect(values(shell, source, 3, "x, print, arg, _ENV.x", "y = 2", "y"), ['"own"\tnil\t"kept"\t"own"', "", "2"])
    expect(values(shell, "x = 'global'\nlocal _ENV = { x = 'field' }\nprint()", 3, "x, _ENV.x"), ['"global"\t"field"'])


@in_versions("5.1")
def test_a_vararg_function_shows_its_arg_table(shell):
    expect(values(shell, "local function f(...)\n  return arg.n\nend\nf(7, 8)", 2, "arg.n, arg[2]"), ["2\t8"])
