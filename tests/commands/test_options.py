"""Options, the environment, and the choice of dialect."""

import re

from shell import Outcome, expect

SHOW_ARGUMENTS = "for i = -9, 9 do if arg[i] then print(i, arg[i]) end end print(...)"


def test_mistakes_get_the_messages_of_stock_lua(shell):
    mistakes = ("-h", "-x", "---", "--x", "-Ex", "-vv", "-iv", "-Wx", "-e", "-l", "-e -v", "-l -", "-e 'print(1)' -q")
    shell.like_stock(*(f"$lua {mistake}" for mistake in mistakes))


def test_options_take_effect_in_order(shell):
    shell.write("m.lua", "print('loading', ...) return {x = 1}")
    shell.like_stock(
        "$lua -e 'print(1)' -lm '-eprint(m.x)' -l m m.lua a",
        "$lua -l g=m -e 'print(g.x, m)'",
        "$lua -l missing -e 'print(1)'",
        "$lua -e 'warn[[a]]' -W -e 'warn([[b]], [[c]]) warn[[@off]] warn[[d]]'",
        "$lua -e 'error[[first]]' -e 'print(2)' m.lua",
        "$lua -e ''",
    )


def test_a_module_loses_its_version_in_the_name_of_its_global(shell):
    shell.write("m-v2.lua", "return 7")
    expected = "7\tnil\n" if shell.version == "5.4" else "nil\t7\n"
    expect(shell.output("$lua -l m-v2 -e 'print(m, _G[ [[m-v2]] ])'"), expected)


def test_what_follows_the_script_belongs_to_it(shell):
    shell.write("a.lua", SHOW_ARGUMENTS)
    shell.write("-", "print('a file')")
    shell.like_stock(
        "$lua a.lua",
        "$lua -E -e x=1 -- a.lua -v --help --std 9 '' 'two words' --",
        "$lua - -i x",
        "$lua -- -",
        f"$lua -e '{SHOW_ARGUMENTS}' -E",
        "$lua -e 'arg[1] = 100' a.lua 1 2",
        "$lua -e 'arg = 1' a.lua",
        stdin=SHOW_ARGUMENTS,
    )
    expect(shell.output("$lua --no-jit --timeout 60 a.lua x"),
           f"-4\t{shell.lua}\n-3\t--no-jit\n-2\t--timeout\n-1\t60\n0\ta.lua\n1\tx\nx\n")  # fmt: skip


def test_standard_input_is_the_program_when_nothing_else_is(shell):
    shell.write("m.lua", "print('m')")
    shell.like_stock("$lua", "$lua -E", "$lua -lm", "$lua -e x=1", "$lua -", "$lua -e 'print(io.read())' -",
                     stdin="print(1)\nerror('two')")  # fmt: skip


def test_the_environment_is_read_as_stock_lua_reads_it(shell):
    shell.write("init.lua", "print('from a file', arg[0])")
    show = "-e 'print(package.path, package.cpath)'"
    suffix = shell.version.replace(".", "_")
    paths = ("", ";", ";;", ";;;", "a;;b", ";;b", "a;;", "a;;b;;c")
    shell.like_stock(
        f"$lua {show}",
        *(f"LUA_PATH='{path}' LUA_CPATH='{path}' $lua {show}" for path in paths),
        f"LUA_PATH=a LUA_PATH_5_3=b LUA_PATH_5_4=c LUA_CPATH_{suffix}=d $lua {show}",
        f"LUA_PATH=a LUA_CPATH=b LUA_INIT='error()' $lua -E {show}",
        "LUA_INIT='print(1)' LUA_INIT_5_3='print(3)' LUA_INIT_5_4='print(4)' $lua -e 'print(0)'",
        "LUA_INIT=@init.lua $lua init.lua",
        "LUA_INIT=@missing.lua $lua init.lua",
        "LUA_INIT='error[[x]]' $lua init.lua",
        f"LUA_INIT_{suffix}='x x' $lua init.lua",
    )


def test_the_version_names_the_dialect(shell):
    banner = rf"Lua {shell.version} - Perigee [\d.]+  Copyright \(C\) 2026 the Perigee authors\n"
    for line in ("$lua -v", f"lua -v --std {shell.version}", f"lua5.3 --std={shell.version} -v"):
        assert re.fullmatch(banner, shell.output(line, stdin="print('unread')")), line
    assert re.fullmatch(banner + "1\n", shell.output("$lua -e 'print(1)' -v"))
    expect(shell.output("lua -e 'print(_VERSION)'; $lua -e 'print(_VERSION)'"), f"Lua 5.4\nLua {shell.version}\n")


def test_the_long_version_also_names_the_tier(shell):
    banner = re.escape(shell.output("$lua -v").strip())
    tier = r"(JIT for (x86-64|arm64)|interpreter only: [a-zA-Z2 ]+)"
    assert re.fullmatch(rf"{banner}  \({tier}\)\n", shell.output("$lua --version", stdin="print('unread')"))
    assert "(interpreter only: " in shell.output("$lua --no-jit --version")


def test_a_compiled_script_chooses_the_dialect(shell):
    shell.write("a.lua", "print(_VERSION)")
    shell.output("$luac -o a.luac a.lua && (echo '#!/usr/bin/env lua'; cat a.luac) > shebang", stock=True)
    for line in ("lua a.luac", "lua5.3 a.luac", "lua5.4 shebang", "lua -e x=1 shebang", "lua < a.luac",
                 "lua -e x=1 - < a.luac", "cat a.luac | lua -", "lua <(cat a.luac)"):  # fmt: skip
        expect(shell.output(line), f"Lua {shell.version}\n", line)


def test_a_chunk_of_the_other_dialect_is_explained(shell):
    other = "5.4" if shell.version == "5.3" else "5.3"
    shell.output(f"echo 'return 1' | luac{other} -o m.lua -", stock=True)
    for line in (f"$lua --std {shell.version} m.lua", "$lua -l m", "$lua -e 'dofile[[m.lua]]'"):
        outcome = shell.run(line)
        expect(outcome.code, 1, line)
        assert "version mismatch" in outcome.err, outcome
        assert outcome.err.splitlines()[-1].startswith(f"{shell.lua}: this is a Lua {other} chunk"), outcome


def test_a_bad_value_is_named_with_what_would_do(shell):
    expectations = {
        "--std": ("5.1, 5.2, 5.3, 5.4, 5.5 or luajit", "5.0", "54"),
        "--max-memory": ("a size such as 500K, 50M or 2G", "0", "M", "5X", "5MM", "nan", "1,5G"),
        "--timeout": ("a positive number of seconds, such as 0.5", "0", "soon", "1m", "inf", "0,5"),
    }
    for option, (wanted, *values) in expectations.items():
        for value in values:
            message = f"{shell.lua}: '{option}' takes {wanted}, not '{value}'\n"
            expect(shell.run(f"$lua {option} {value} -e 'print(1)'"), Outcome(1, "", message))
        for line in (f"$lua {option}", f"$lua {option}=", f"$lua {option} -v"):
            outcome = shell.run(line)
            expect((outcome.code, outcome.err.splitlines()[0]), (1, f"{shell.lua}: '{option}' needs argument"))
