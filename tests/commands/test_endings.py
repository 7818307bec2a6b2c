"""How a run ends: errors, exit codes, finalizers, and output that cannot be written."""

import os
import shlex
import signal

from shell import Outcome, expect


def executing(*sources):
    return (f"$lua -e {shlex.quote(source)}" for source in sources)


def test_errors_are_reported_as_stock_lua_reports_them(shell):
    shell.like_stock(*executing(
        "error('text')", "error('text', 0)", "error(12.5)", "error()", "error({})", "error('a\\0b')", "x x",
        "error(setmetatable({}, {__tostring = function() return 'object' end}))",
        "error(setmetatable({}, {__tostring = function() return 1 end}))",
        "local function f() return nil + 1 end local t = {g = function() f() end} t.g()",
        "coroutine.wrap(function() error('inside') end)()", "assert(false)", "string.rep()", "dofile('missing')",
    ))  # fmt: skip


def test_exit_codes_and_finalizers_are_those_of_stock_lua(shell):
    keep = "x = setmetatable({}, {__gc = function() print('finalized') end}) io.write('partial ') "
    endings = ("", "error('x')", "os.exit()", "os.exit(3)", "os.exit(false)", "os.exit(true, true)", "os.exit(260, 1)",
               "coroutine.wrap(os.exit)(4, true)", "return 5")  # fmt: skip
    shell.like_stock(*executing(*(keep + ending for ending in endings)))


def test_open_files_are_flushed_however_the_run_ends(shell):
    for ending in ("", "error()", "os.exit(0)", "os.exit(0, true)"):
        shell.run(f"rm -f out; $lua -e 'f = io.open([[out]], [[w]]) f:write([[kept]]) {ending}'")
        expect(shell.read("out"), "kept", ending)


def test_a_script_that_cannot_be_read_is_named(shell):
    shell.like_stock("$lua missing.lua", "$lua .", "$lua ''", "$lua - < .", "$lua -e x=1 .", "$lua - <&-")
    if os.geteuid() != 0:  # the superuser may read any file
        shell.write("secret.lua", "")
        (shell.folder / "secret.lua").chmod(0)
        shell.like_stock("$lua secret.lua")


def test_a_full_disk_is_a_failure(shell):
    message = f"{shell.lua}: cannot write stdout: No space left on device\n"
    for line in (*executing("print(1)", "io.write(1)", "io.write(('x'):rep(1e5))", "print(1) os.exit(0)"), "$lua -v",
                 "$lua --help"):
        expect(shell.run(f"{line} > /dev/full"), Outcome(1, "", message), line)
    expect(shell.run("$lua -e 'print(1) os.exit(7)' > /dev/full"), Outcome(7, "", message))

    message = f"{shell.lua}: cannot write a file left open: No space left on device\n"
    write = "f = io.open('/dev/full', 'w') f:write(1) "
    for line in executing(write, write + "os.exit()"):
        expect(shell.run(line), Outcome(1, "", message), line)
    shell.like_stock(*executing(write + "print(f:close())", write + "print(f:flush())"))


def test_a_closed_pipe_ends_the_run_quietly(shell):
    for line in executing("while true do print('y') end", "while true do io.write('y\\n') end"):
        expect(shell.run(f"{line} | head -1"), Outcome(128 + signal.SIGPIPE, "y\n"), line)
    shell.like_stock("$lua -e 'print(1)' >&-", "trap '' PIPE; $lua -e 'for i = 1, 1e5 do print(i) end' | head -1")
