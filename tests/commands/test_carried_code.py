"""The C modules and the scripts that an executable carries."""

import shlex
import shutil
from pathlib import Path

from shell import Outcome, expect, in_versions
from test_bundles import LEFT, write_sources

MANUAL = (Path(__file__).resolve().parents[2] / "docs/bundles.md").read_text()
# For programs with Debian's C modules, whose leaks are not ours.
NOWHERE = "LUA_PATH='/nowhere/?.lua' LUA_CPATH='/nowhere/?.so' ASAN_OPTIONS=detect_leaks=0"


def build_c_module(shell, file, text, *openers, flags=""):
    """Each opener gives `text`, how many of the library's openers have run, and its arguments."""
    source = "#include <lua.h>\nstatic int count;\n" + "".join(f"""
        int luaopen_{name}(lua_State* L) {{
          lua_pushfstring(L, "{text} %d %s %s", ++count, lua_tostring(L, 1), lua_tostring(L, 2));
          return 1;
        }}""" for name in openers)  # fmt: skip
    (shell.folder / file).parent.mkdir(parents=True, exist_ok=True)
    shell.output(f"cc -shared -fPIC -I/usr/include/lua{shell.version} -o {file} -x c - -x none {flags}", stdin=source)


def test_an_executable_carries_c_modules_that_load_as_from_files(shell):
    build_c_module(shell, "src/a.so", "A", "a", "a_inner", "alias")
    build_c_module(shell, "src/b/c.so", "C", "b_c")
    build_c_module(shell, "src/d-v2.so", "D", "d")
    shell.write("src/main.lua", """print(require 'a.inner') print(require 'b.c') print(require 'a') print(require 'd-v2')
                                   print((require 'alias'):sub(1, 3), (pcall(require, 'a.absent')))""")
    expected = shell.output("cd src && ln -s a.so alias.so && $lua main.lua", stock=True)
    note = f"luac{shell.version}: main.lua:2: 'a.absent' was not found; {LEFT}\n"
    expect(shell.run("cd src && $luac --exe -o ../app main.lua && rm -r ../src"), Outcome(0, "", note))
    expect(shell.output("./app"), expected)


def test_an_executable_carries_the_library_that_loadlib_names(shell):
    build_c_module(shell, "lib/a.so", "A", "a")
    shell.write("main.lua", "print(package.loadlib('lib/a.so', 'luaopen_a')('x', 'y'), package.loadlib('libm.so.6', '*'))")
    note = f"luac{shell.version}: main.lua:1: 'libm.so.6' is a library of the system; {LEFT}\n"
    expect(shell.run("$luac --exe -o app main.lua && rm -r lib && ./app"), Outcome(0, "A 1 x y\ttrue\n", note))


def test_what_an_executable_carries_goes_before_the_machines_modules(shell):
    build_c_module(shell, "src/c.so", "carried", "c")
    build_c_module(shell, "src/family/c.so", "carried", "family_c")
    write_sources(shell, {"src/main.lua": "for _, name in ipairs(arg) do print(require(name):match('%a+')) end",
                          "src/m.lua": "return 'carried'"})  # fmt: skip
    expect(shell.run("$luac --exe --include c --include m --include 'family.*' -o app src/main.lua && rm -r src").code, 0)
    build_c_module(shell, "src/c.so", "machine", "c", "m", "other")
    write_sources(shell, {name: "return 'machine'" for name in ("c.lua", "m.lua", "family/c.lua")})
    paths = "LUA_PATH='./?.lua' LUA_CPATH='src/?.so'"
    expect(shell.output(f"cp src/c.so src/m.so && cp src/c.so src/other.so && {paths} ./app c m family.c other"),
           "carried\n" * 3 + "machine\n")


def test_carried_c_modules_leave_no_file_and_no_descriptor_behind(shell):
    shell.write("main.lua", """local lfs = require 'lfs'
        local function count(folder) local n = 0 for _ in lfs.dir(folder) do n = n + 1 end return n end
        local before = count '/proc/self/fd'
        print(require 'lpeg'.P 'a':match 'a', require 'cjson'.encode {1}, count '/proc/self/fd' - before, count '.')""")
    shell.output("$luac --exe -o app main.lua && mkdir empty")
    expect(shell.output(f"cd empty && TMPDIR=/nowhere {NOWHERE} ../app"), "2\t[1]\t0\t2\n")


def test_luac_names_the_shared_libraries_that_c_modules_need(shell):
    shell.output("cc -shared -o libpart.so.1 -Wl,-soname,libpart.so.1 -x c /dev/null")
    build_c_module(shell, "a.so", "A", "a", flags="-Wl,--no-as-needed libpart.so.1 -lm")
    note = f"luac{shell.version}: the C module 'a' needs libpart.so.1, which must be installed where the program runs\n"
    expect(shell.run("$luac --exe -o app - && rm a.so", stdin="print((require 'a'))"), Outcome(0, "", note))
    expect(shell.output("LD_LIBRARY_PATH=. ./app"), "A 1 a ./a.so\n")
    assert "error loading module 'a' from file './a.so':\n\tlibpart.so.1: cannot open" in shell.run("./app").err


def test_luac_refuses_a_c_module_that_cannot_be_loaded(shell):
    build_c_module(shell, "a.so", "A", "a")
    library = (shell.folder / "a.so").read_bytes()
    for contents, reason in ((b"text", "is not a shared library or a program of Linux or Windows"), (library[:40], "is damaged"),
                             (library[:5000], "is damaged"), (library[:4] + b"\1" + library[5:], "is for another kind of processor"),
                             (library[:16] + b"\2" + library[17:], "is not a shared library")):  # fmt: skip
        shell.write("a.so", contents)
        expect(shell.run("$luac --exe -", stdin="require 'a'"), Outcome(1, "", f"luac{shell.version}: the C module ./a.so {reason}\n"))


def test_an_executable_carries_the_scripts_of_dofile_and_loadfile(shell):
    write_sources(shell, {
        "src/main.lua": """local load_it = loadfile
            print(dofile 'a.lua', select(2, pcall(dofile, './sub/b c.lua')))
            print((function() return load_it('conf', 't', {x = 5}) end)()(), dofile '-')""",
        "src/a.lua": "\ufeff#!/usr/bin/lua\r\nreturn require 'm' .. dofile 'sub/nested.lua'",
        "src/m.lua": "return 'M'", "src/sub/nested.lua": "return 'N'", "src/sub/b c.lua": "\nerror('here')",
        "src/conf": "return x", "src/-": "return 'dash'",
    })  # fmt: skip
    expected = shell.output("cd src && $lua main.lua", stock=True)
    shell.output("$luac --exe -o outside src/main.lua && cd src && $luac --exe -o ../inside main.lua && rm -r ../src")
    shell.write("a.lua", "error('the machine has one too')")
    expect(shell.output("./inside && ./outside"), expected * 2)


def test_an_executable_does_not_carry_a_script_that_it_writes(shell):
    for writer in ("io.open('./saved.lua', 'w')", "io.output 'saved.lua'"):
        write_sources(shell, {"main.lua": "local n = dofile 'saved.lua' print(n) require 'save'(n + 1)", "saved.lua": "return 1",
                              "save.lua": f"return function(n) {writer}:write('return ', n):close() end"})  # fmt: skip
        note = f"luac{shell.version}: main.lua:1: 'saved.lua' is written by the program; {LEFT}\n"
        expect(shell.run("$luac --exe -o app main.lua && ./app && ./app"), Outcome(0, "1\n2\n", note))


def test_luac_reports_that_it_carries_a_script_with_an_absolute_path(shell):
    shell.write("conf", "print 'conf'")
    note = f"luac{shell.version}: -:1: '{shell.folder}/conf' is carried, and hides that file where the program runs\n"
    expect(shell.run("$luac --exe -o app - && rm conf && ./app", stdin=f"dofile '{shell.folder}/conf'"), Outcome(0, "conf\n", note))


def test_luac_reports_that_it_carries_a_script_whose_name_has_other_uses(shell):
    write_sources(shell, {"main.lua": "dofile 'conf' if save then save({}, 'conf') end", "conf": "print 'conf'"})
    note = f"luac{shell.version}: main.lua:1: 'conf' is carried, and hides that file where the program runs\n"
    expect(shell.run("$luac --exe -o app main.lua && rm conf && ./app"), Outcome(0, "conf\n", note))


def build_as_the_manual_says(shell, tool):
    [command] = [line.strip() for line in MANUAL.splitlines() if line.endswith(f" /usr/bin/{tool}")]
    expect(shell.run(f"luac() {{ command $luac \"$@\"; }}; {command}").code, 0)


def runs_alone(shell, tool, arguments):
    """Runs ./tool in this folder under `env -i` where it can find no module, in each way that this system allows."""
    outcomes = [shell.run(f"env -i {NOWHERE} ./{tool} {arguments}")]
    # As the root of the file system, the folder has the tool, two programs that Luacheck starts, and their C library.
    # It has no /proc either.
    chroot = shutil.which("chroot", path="/usr/sbin:/usr/bin:/sbin:/bin")
    allowed = [way for way in ("", "unshare --map-root-user") if shell.run(f"{way} {chroot} / true").code == 0]
    if allowed and b"__asan_init" not in (shell.folder / tool).read_bytes():  # ASan cannot do without /proc
        shell.output(f"mkdir -p tmp && cp --parents /bin/sh /bin/uname $(ldd {tool} /bin/sh /bin/uname | grep -Po '\\s\\K/\\S+' | sort -u) .")
        outcomes.append(shell.run(f"{allowed[0]} env -i {shlex.quote(chroot)} . ./{tool} {arguments}"))
        expect(shell.output("ls -A tmp"), "")
    return outcomes


@in_versions("5.4")
def test_luacheck_runs_as_one_executable_where_no_module_is_installed(shell):
    shell.write("src.lua", "local unused\nprint(undefined)\n")
    build_as_the_manual_says(shell, "luacheck")
    sources = "LUA_PATH='/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua'"
    expected = shell.run(f"{sources} $lua /usr/bin/luacheck --no-color src.lua", stock=True)
    assert "accessing undefined variable 'undefined'" in expected.out, expected
    for outcome in runs_alone(shell, "luacheck", "--no-color src.lua"):
        expect(outcome, expected)


@in_versions("5.4")
def test_busted_runs_as_one_executable_where_no_module_is_installed(shell):
    write_sources(shell, {"spec/sample_spec.lua": """describe('a sample', function()
          it('passes', function() local s = spy.new(print) assert.spy(s).was_not_called() assert.same({1}, {1}) end)
          it('fails', function() assert.are.equal(1, 2) end)
          pending('waits')
        end)"""})  # fmt: skip
    build_as_the_manual_says(shell, "busted")
    expected = shell.run("$lua /usr/bin/busted -o TAP", stock=True)
    assert "ok 1 - a sample passes\nnot ok 2 - a sample fails\n" in expected.out, expected
    for outcome in runs_alone(shell, "busted", "-o TAP"):
        expect(outcome, expected)
    for outcome in runs_alone(shell, "busted", ""):
        assert "1 success / 1 failure / 0 errors / 1 pending" in outcome.out, outcome
