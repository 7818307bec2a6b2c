"""luac --bundle and --exe."""

import struct

from shell import Outcome, expect

LEFT = "it is left to be loaded at run time"


def write_sources(shell, sources):
    for name, text in sources.items():
        (shell.folder / name).parent.mkdir(parents=True, exist_ok=True)
        shell.write(name, text)


def expect_as_from_source(shell, sources, options=""):
    """Without the sources, the bundle on both Luas and the executable print what stock Lua printed with them."""
    write_sources(shell, {f"src/{name}": text for name, text in sources.items()})
    expected = shell.output("cd src && $lua main.lua one -v", stock=True)
    assert expected
    shell.output(f"cd src && $luac --bundle {options} -o ../app.luac main.lua && $luac --exe {options} -o ../app main.lua")
    shell.output("rm -r src")
    expect(shell.output("$lua app.luac one -v", stock=True), expected)
    expect(shell.output("lua app.luac one -v"), expected)
    expect(shell.output("./app one -v"), expected)


def test_a_bundle_gives_modules_what_require_does(shell):
    expect_as_from_source(shell, {
        "main.lua": "#!/usr/bin/lua\nprint(_VERSION, ...) print(require 'a') print(require 'a') require 'string'",
        "a.lua": "print(...) require 'b.c' return 'A'",
        "b/c/init.lua": "\ufeffprint(...)\r\nif false then require 'a' require 'unused' end",
        "unused.lua": "print('never')",
    })  # fmt: skip


def test_each_file_of_a_bundle_has_an_environment_of_its_own(shell):
    expect_as_from_source(shell, {
        "main.lua": """local require, print, loaded = require, print, package.loaded
                       _ENV = {}
                       print(require 'a', (require 'b')) loaded.a = nil print((require 'a'))""",
        "a.lua": "local name = type(x) _ENV = {x = 1} return name",
        "b.lua": "return type(x)",
    })  # fmt: skip


def test_a_bundle_finds_each_form_of_require(shell):
    constants = "local t = {" + ",".join(f"'k{n}'" for n in range(300)) + "}"
    forms = {
        "a": "require('a')",
        "b": "local r = require; (function() return (function() r 'b' end)() end)()",
        "c": "pcall(require, 'c')",
        "d": "_G.require 'd'",
        "e": "local _ = (function() return require [[e]] end)()",
        "f'\"]] é": "require [=[f'\"]] é]=]",
        "g": f"(function() {constants} require 'g' end)()",
    }
    sources = {f"{name}.lua": "print((...))" for name in forms}
    expect_as_from_source(shell, sources | {"main.lua": ";\n".join(forms.values())})


def test_a_bundle_takes_modules_that_are_chunks(shell):
    shell.write("b.lua", "print('b')")
    shell.output("""echo 'require "b"' | $luac -s -o a.lua - && echo 'require "a"' | $luac --bundle -o app - && rm ?.lua""")
    expect(shell.output("$lua app", stock=True), "b\n")


def test_a_bundle_reports_what_it_leaves_for_run_time(shell):
    shell.write("main.lua", """print(require 'lfs'.attributes('.').mode, (require 'late'))
        require(... and 'late' or 'string') require('la' .. ...)""")
    outcome = shell.run("$luac --exe --include absent --include 'none.*' -o app main.lua")
    notes = [line.split(": ", 1)[1] for line in outcome.err.splitlines()]
    assert notes.pop(2).startswith("main.lua:1: 'lfs' is a C module (/usr/lib/"), outcome
    computed = "main.lua:2: a module's name is computed; '--include' can bundle it"
    expect((outcome.code, notes), (0, [f"--include: 'absent' was not found; {LEFT}", "--include: no module matches 'none.*'",
                                       f"main.lua:1: 'late' was not found; {LEFT}", computed, computed]))  # fmt: skip
    shell.write("late.lua", "return 'loaded'")
    expect(shell.output("./app te"), "directory\tloaded\n")


def test_a_bundle_includes_named_modules_and_looks_beside_the_main_file(shell):
    write_sources(shell, {"src/main.lua": "local r = _G['req' .. 'uire'] for _, n in ipairs(arg) do r(n) end"})
    write_sources(shell, {f"src/{name}.lua": "print((...))" for name in ("x", "p/a", "p/b/init", "p/b/c", "other")})
    shell.output("$luac --bundle --include x --include='p.*' -o app src/main.lua && rm -r src")
    expect(shell.output("$lua app x p.a p.b p.b.c"), "x\np.a\np.b\np.b.c\n")
    assert "module 'other' not found" in shell.run("$lua app other").err


def test_a_bundle_keeps_files_and_lines_unless_stripped(shell):
    write_sources(shell, {"main.lua": "\nrequire 'm'.fail()", "m.lua": "local M = {}\n\nfunction M.fail() error('no') end return M"})
    shell.output("$luac --exe -o app main.lua && $luac --exe -s -o bare main.lua && $luac --bundle -o app.luac main.lua")
    for outcome in (shell.run("./app"), shell.run("$lua app.luac", stock=True)):
        assert outcome.code == 1 and "./m.lua:3: no\n" in outcome.err and "main.lua:2: in main chunk" in outcome.err, outcome
    outcome = shell.run("./bare")
    assert outcome.code == 1 and outcome.err.startswith("./bare: no\n") and ".lua" not in outcome.err, outcome


def test_a_failed_bundle_leaves_the_old_output(shell):
    write_sources(shell, {"main.lua": "require 'm'", "m.lua": "x = = 1", "app": "old"})
    failures = {
        "--exe -o app main.lua": "./m.lua:1: unexpected symbol near '='",
        "--bundle -o app main.lua m.lua": "a bundle takes one main file, after the options; '--include' adds a module",
        "--include m -o app main.lua": "'--include' needs '--bundle' or '--exe'",
    }
    for options, message in failures.items():
        expect(shell.run(f"$luac {options}"), Outcome(1, "", f"luac{shell.version}: {message}\n"))
    expect(shell.read("app"), "old")


def test_a_bundled_executable_passes_every_argument_and_needs_no_setting(shell):
    write_sources(shell, {"main.lua": "print(arg[-1], arg[0], #arg, ...) print(io.read()) os.exit(5)", "lua5.3": "not executable"})
    shell.output("$luac --exe -o lua5.3 main.lua")
    outcome = shell.run("env -i LUA_INIT='error()' ./lua5.3 --help -e '' -- -", stdin="input\n")
    expect(outcome, Outcome(5, "nil\t./lua5.3\t5\t--help\t-e\t\t--\t-\ninput\n"))


def test_a_bundled_executable_has_the_documented_format(shell):
    shell.write("main.lua", "print('hello')")
    shell.output("$luac --exe -o app main.lua && $luac --bundle -o app.luac main.lua")
    program = (shell.folder / "app").read_bytes()
    offset, size = struct.unpack_from("<QQ", program, program.index(b"Perigee bundle slot 1\x1a\0\0") + 24)
    assert program[offset : offset + size] == (shell.folder / "app.luac").read_bytes()
    message = "./app: cannot read the bundled program: the executable was cut short, as by 'strip'\n"
    expect(shell.run("truncate -s -1 app && ./app"), Outcome(1, "", message))


def test_a_bundled_executable_needs_our_lua_beside_luac(shell):
    shell.write("main.lua", "print('hello')")
    shell.output('mkdir bin && cp "$(command -v luac)" bin/')
    assert "'--exe' copies Perigee's 'lua', which is not in " in shell.run("bin/luac --exe -o app main.lua").err
    assert "is another program" in shell.run("cp /bin/true bin/lua && bin/luac --exe -o app main.lua").err
    expect(shell.output('cp "$(command -v lua)" bin/ && bin/luac --exe -o app main.lua && rm -r bin && ./app'), "hello\n")


def test_a_bundled_luacheck_lints_without_its_sources(shell):
    shell.write("sample.lua", "local unused\nprint(undefined)\n")
    sources = "LUA_PATH='/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua'"
    includes = "--include 'luacheck.stages.*' --include 'luacheck.vendor.sha1.*'"
    expect(shell.run(f"{sources} $luac --exe {includes} -o luacheck /usr/bin/luacheck").code, 0)
    outcome = shell.run("LUA_PATH='/nowhere/?.lua' ./luacheck --no-color sample.lua")
    assert "accessing undefined variable 'undefined'" in outcome.out, outcome
    expect(outcome, shell.run(f"{sources} $lua /usr/bin/luacheck --no-color sample.lua", stock=True))
