"""What luac --bundle and --exe have in common."""

from shell import Outcome, expect, in_versions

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
        "x": "xpcall(require, print, 'x')",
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
    shell.write("main.lua", """print(require 'lfs'.attributes('.').mode, (require 'late'), dofile 'conf.lua')
        require(... and 'late' or 'string') require('la' .. ...)
        loadfile('absent.lua') loadfile(arg[1]) if false then dofile() end""")
    shell.write("conf.lua", "return 'conf'")
    outcome = shell.run("$luac --bundle -o app main.lua")
    notes = [line.split(": ", 1)[1] for line in outcome.err.splitlines()]
    assert notes.pop(0).startswith("main.lua:1: 'lfs' is a C module (/usr/lib/"), outcome
    computed = "main.lua:2: a module's name is computed; '--include' can bundle it"
    expect((outcome.code, notes), (0, [f"main.lua:1: 'late' was not found; {LEFT}", computed, computed,
                                       "main.lua:3: a script's path is computed; '--exe --data' can carry it",
                                       f"main.lua:1: 'conf.lua' is a script, which only '--exe' carries; {LEFT}",
                                       f"main.lua:3: 'absent.lua' was not found; {LEFT}"]))  # fmt: skip
    shell.write("late.lua", "return 'loaded'")
    expect(shell.output("$lua app te"), "directory\tloaded\tconf\n")


def test_a_bundle_does_not_miss_the_built_in_modules(shell):
    shell.write("main.lua", "require 'perigee.fs' require 'perigee.process' require 'perigee.time' require 'perigee.json'")
    shell.output("$luac --bundle -o app main.lua && $luac --exe --include 'perigee.*' -o app main.lua")
    assert "'perigee.other' was not found" in shell.run("$luac --exe -", stdin="require 'perigee.other'").err


def test_a_bundle_includes_named_modules_and_looks_beside_the_main_file(shell):
    write_sources(shell, {"src/main.lua": "local r = _G['req' .. 'uire'] for _, n in ipairs(arg) do r(n) end"})
    write_sources(shell, {f"src/{name}.lua": "print((...))" for name in ("x", "p/a", "p/b/init", "p/b/c", "other")})
    shell.output("$luac --bundle --include x --include='p.*' -o app src/main.lua && rm -r src")
    expect(shell.output("$lua app x p.a p.b p.b.c"), "x\np.a\np.b\np.b.c\n")
    assert "module 'other' not found" in shell.run("$lua app other").err


def test_a_bundle_follows_links_to_its_main_file_and_to_folders_of_modules(shell):
    write_sources(shell, {"a;b?/main.lua": "require 'near' require('p.' .. ...)", "a;b?/near.lua": "print((...))",
                          "far/m.lua": "print((...))"})  # fmt: skip
    shell.output("ln -s a*/main.lua tool && mkdir p && ln -s ../far p/linked && ln -s . p/cycle")
    expect(shell.run("$luac --bundle --include 'p.*' -o app tool").code, 0)
    expect(shell.output("rm -r a?b? far p && $lua app linked.m"), "near\np.linked.m\n")


def test_a_bundle_looks_beside_the_main_file_first_if_its_first_line_asks(shell):
    write_sources(shell, {"m.lua": "print 'on the path'", "src/m.lua": "print 'beside'"})
    for option, expected in (("", "on the path\n"), ("--script-path", "beside\n")):
        shell.write("src/main.lua", f"#!/usr/bin/env -S lua {option}\nrequire 'm'")
        expect(shell.output("$luac --exe -o app src/main.lua && ./app"), expected)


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
        "--exe --include absent -o app main.lua": "--include: no module matches 'absent'",
        "--exe --include lfs.absent -o app main.lua": "--include: no module matches 'lfs.absent'",
        "--bundle --include 'm.*' -o app main.lua": "--include: no module matches 'm.*'",
        "--bundle --data m.lua -o app main.lua": "'--data' needs '--exe'",
        "--exe --data absent -o app /dev/null": "--data: cannot open absent: No such file or directory",
        "--exe --data /dev/zero -o app /dev/null": "--data: /dev/zero is not a file or a folder",
    }
    for options, message in failures.items():
        expect(shell.run(f"$luac {options}"), Outcome(1, "", f"luac{shell.version}: {message}\n"))
    expect(shell.read("app"), "old")


def test_a_bundle_never_overwrites_one_of_its_inputs(shell):
    sources = {"tool": "require 'm' dofile 'conf.lua' require 'lfs'", "m.lua": "return 1", "conf.lua": "return 2",
               "extra.lua": "return 3", "assets/deep/text": "4"}  # fmt: skip
    write_sources(shell, sources)
    shell.output("""ln -s tool soft && ln tool hard && ln -s . here && mkdir bin && cp "$(command -v lua)" "$(command -v luac)" bin
                    cp "$($lua -e 'print(package.searchpath("lfs", package.cpath))')" .""")
    contents = "cksum bin/lua lfs.so " + " ".join(sources)
    before = shell.output(contents)
    code = {"tool": "tool", "./tool": "tool", "soft": "tool", "hard": "tool", "here/assets/../tool": "tool", "m.lua": "./m.lua",
            "conf.lua": "conf.lua", "extra.lua": "./extra.lua", "lfs.so": "./lfs.so"}  # fmt: skip
    carried = {"assets/deep/text": "assets/deep/text", "bin/lua": f"{shell.folder.resolve()}/bin/lua"}
    for form, outputs in (("--bundle", code), ("--exe --data assets", code | carried)):
        command = f"LUA_CPATH='./?.so' bin/luac --std {shell.version} {form} --include extra"
        cases = [(f"-o {output} tool", output, name) for output, name in outputs.items()]
        cases += [("-o tool - < tool", "tool", "stdin"), ("-o - tool >> tool", "stdout", "tool")]
        for arguments, output, name in cases:
            outcome = shell.run(f"{command} {arguments}")
            message = f"bin/luac: cannot write {output}: it would overwrite the input {name}"
            expect((outcome.code, outcome.err.splitlines()[-1:]), (1, [message]), arguments)
    expect(shell.output(contents), before)


@in_versions("5.4")
def test_a_bundle_has_the_dialect_of_its_first_line(shell):
    lines = {"#!/usr/bin/env lua5.3": "5.3", "#! /opt/lua5.4/bin/lua5.5 ": "5.5", "#!/usr/bin/lua --std=5.3": "5.3",
             "#!/usr/bin/env -S LUA_PATH=/lua5.4 lua --std '5.5'": "5.5", "#!/usr/bin/env -Slua53 --": "5.3",
             "#!/opt/lua5.3/bin/lua": "5.4", "# for lua5.3": "5.4"}  # fmt: skip
    for line, version in lines.items():
        shell.write("tool", f"{line}\nprint(_VERSION)")
        expect(shell.output("luac --exe -o app tool && ./app && luac --bundle tool && lua luac.out"), f"Lua {version}\n" * 2, line)
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        shell.write("tool", "#!/usr/bin/env lua5.5\r\nglobal print, _VERSION print(_VERSION)".encode(encoding))
        expect(shell.output("luac --exe -o app - < tool && ./app"), "Lua 5.5\n", encoding)


@in_versions("5.4")
def test_a_bundle_reports_what_it_ignores_of_its_first_line(shell):
    other = "the '#!' line asks for Lua {}, but the program is built for 5.4; '--std' chooses the dialect\n"
    for line, command, note in (
        ("lua5.0", "luac", "luac: tool:1: " + other.format("5.0")),
        ("lua5.3", "luac5.4", "luac5.4: tool:1: " + other.format("5.3")),
        ("lua5.3", "luac --std 5.4", ""),
        ("lua -W --timeout 5", "luac", "luac: tool:1: the program will run without the '-W --timeout 5' of the '#!' line\n"),
    ):
        shell.write("tool", f"#!/usr/bin/env -S {line}\nprint(_VERSION)")
        expect(shell.run(f"{command} --exe -o app tool && ./app"), Outcome(0, "Lua 5.4\n", note))
