"""lua --debug, from a pipe and on a terminal."""

from pathlib import Path

from prompt import SCRIPT, answers, places
from shell import ALL_VERSIONS, expect, in_versions
from terminal import CONTROL_C, EDITING, ENTER, NOT_EDITING, TAB, UP, Repl, await_sleep, pasted


@in_versions(*ALL_VERSIONS)
def test_the_debugger_stops_in_hot_code_and_shows_its_calls(shell):
    said = answers(shell, SCRIPT, "break a.lua:3 if b == 90000", "continue", "backtrace", "locals", "up", "print i",
                   "down",
                   "print b + scale", "continue")
    expect(said[1], "Breakpoint 1, add at a.lua:3\n>    3    local sum = a + b * scale\n")
    expect(said[2], "> #0 add at a.lua:3\n  #1 main chunk at a.lua:8\n")
    assert "b = 90000\n" in said[3] and "scale (upvalue) = 2" in said[3], said[3]
    expect([said[5], said[7], said[8]], ["90000\n", "90002\n", "10000100000\n"])


@in_versions(*ALL_VERSIONS)
def test_the_debugger_steps_into_over_and_out(shell):
    said = answers(shell, SCRIPT, "next", "next", "", "next", "step", "step", "finish", "next", "quit")
    expect([place.split(":")[-1] for place in places(said[:8])], ["5", "6", "7", "8", "3", "4", "8", "7"])


def test_the_debugger_assigns_locals_and_upvalues(shell):
    said = answers(shell, SCRIPT, "break add if b == 100000", "c", "p a = 1", "p scale = 3", "delete 1", "c")
    expect(said[-1], "300001\n")


def test_a_breakpoint_reaches_code_that_is_compiled_and_inlined(shell):
    source = SCRIPT.replace("  total = add", "  if i == 99000 then\n    total = 0\n  end\n  total = add")
    expect(answers(shell, source, "b 9", "c", "b 4", "c", "p sum", "quit")[4], "198000\n")
    log = shell.run("$lua --jit-log --debug a.lua", "c\n").err
    assert "compiled" in log, log


def test_a_breakpoint_waits_for_its_file_and_stops_a_coroutine(shell):
    shell.write("m.lua", "return function(x)\n\n  coroutine.yield(x)\nend")
    said = answers(shell, "print(coroutine.wrap(require 'm')(7))", "b m.lua:2", "c", "p x", "bt", "c")
    assert "m.lua:3" in said[1] and "main chunk at a.lua:1" in said[3], said
    expect([said[2], said[4]], ["7\n", "7\n"])


def test_the_debugger_stops_at_an_uncaught_error_only(shell):
    source = "pcall(error, 'caught')\nlocal function f(t)\n  return t.x.y\nend\nf { n = 5 }"
    said = answers(shell, source, "c", "p t", "c", code=1)
    assert said[0].startswith("Error: a.lua:3: attempt to index"), said
    expect(said[1], "{ n = 5 }\n")


def test_the_debugger_leaves_a_script_its_hook(shell):
    source = SCRIPT.replace("local total", "lines = 0 debug.sethook(function() lines = lines + 1 end, 'l') local total")
    said = answers(shell, source + "print(lines)", "b 3 if b == 5", "c", "p b", "next", "delete", "c")
    expect(said[-1], shell.output("$lua a.lua"))


def test_the_debugger_explains_a_bad_command_and_goes_on(shell):
    mistakes = ("jump", "delete 9", "print +", "print nil + 1", "up 5", "break 3 if +", "list x", "watch 1 +",
                "break 3 if i = 3", "catch some", "until x", "input none", "input .", "unskip x")
    said = answers(shell, SCRIPT, *mistakes, "print 1 + 1", "quit")
    assert all(said[: len(mistakes)]), said
    expect(said[-2], "2\n")


def test_the_debugger_on_a_terminal_completes_recalls_and_pauses(shell):
    shell.write("a.lua", "local settings = { depth = 3 }\nprint 'started'\nwhile settings do end\nprint 'ended'")
    with Repl(shell, "$lua --debug a.lua", prompt="(debug) ") as terminal:
        assert "a.lua:2" in terminal.enter("next")
        expect(terminal.enter(f"print sett{TAB}"), "{ depth = 3 }\n")
        expect(terminal.enter(f"{UP}.de{TAB}"), "3\n")
        terminal.type("continue" + ENTER)
        terminal.until("started\r\n")
        terminal.type(CONTROL_C)
        assert "a.lua:3" in terminal.until(EDITING)
        terminal.until("(debug) ")
        terminal.enter("print settings = nil")
        terminal.type("continue" + ENTER)
        code, output = terminal.finish()
        assert code == 0 and output.endswith("ended\n"), output


def test_the_debugger_runs_pasted_commands_in_turn_and_shows_a_calls_parameters(shell):
    shell.write("a.lua", SCRIPT)
    with Repl(shell, "$lua --debug a.lua", "(debug) ") as terminal:
        said = terminal.enter(pasted("break 8\nrestart\nc\n\np i\nprint add(1,\n  20)\np 'last'\n"))
        assert said.endswith('add(total, i)\n2\n41\n"last"\n'), said
        terminal.type("p add(")
        terminal.until("add(")
        terminal.until(", b)")


def test_control_c_pauses_a_sleep(shell):
    shell.write("a.lua", "local nap = 1e6\nprint 'started' require 'perigee.time'.sleep(nap)")
    with Repl(shell, "$lua --debug a.lua", "(debug) ") as terminal:
        terminal.type("continue" + ENTER)
        terminal.until("started\r\n")
        for command in ("continue", "next", "quit"):
            await_sleep(terminal.process.pid)
            terminal.type(CONTROL_C)
            assert "Paused, main chunk at a.lua:2" in terminal.until(EDITING)
            terminal.until("(debug) ")
            expect(terminal.enter("print nap"), "1000000.0\n")
            terminal.type(command + ENTER)
            terminal.until(NOT_EDITING)
        expect(terminal.finish()[0], 0)


def test_restart_stops_the_programs_children_and_removes_its_temporary_folders(shell):
    source = ("local folder = require 'perigee.fs'.temporary_folder()\n"
              "local child = require 'perigee.process'.start { 'sleep', '600' }\n"
              "print(folder.path, child.id)\nreturn")
    folder, child = answers(shell, source, "b 4", "c", "restart", "quit")[1].split()[:2]
    expect([Path(folder).exists(), Path("/proc", child).exists()], [False, False])


def test_list_goes_on(shell):
    source = "".join(f"x = {number}\n" for number in range(1, 21))
    said = answers(shell, source, "list", "list", "", "", "list 8", "next", "list", "quit")
    shown = [[int(line.split("x = ")[1]) for line in text.splitlines() if "x = " in line] for text in said]
    expect(shown[:5] + shown[6:7], [list(range(*ends)) for ends in ((1, 7), (7, 18), (18, 21), (0, 0), (3, 14), (1, 8))])


FILTER = "local count = 0\nfor line in io.lines() do\n  count = count + 1\nend\nprint(count)"


def test_a_filter_reads_its_own_input_while_commands_come_from_a_pipe(shell):
    shell.write("data", "one\ntwo\n")
    said = answers(shell, FILTER, "input data", "b 3", "c", "p line", "c", "p line", "c")
    expect([said[3], said[5], said[6]], ['"one"\n', '"two"\n', "2\n"])
    expect(answers(shell, "os.execute 'cat'", "input data", "c")[1], "one\ntwo\n")


def test_a_program_without_its_own_input_shares_the_pipe(shell):
    shell.write("a.lua", "local line = io.read()\nprint(line)")
    assert '"data"' in shell.output("$lua --debug a.lua", "next\ndata\nprint line\nquit\n")


def test_a_filter_reads_its_own_input_on_a_terminal(shell):
    shell.write("a.lua", FILTER)
    with Repl(shell, "$lua --debug a.lua 3< <(printf 'one\\ntwo\\n')", prompt="(debug) ") as terminal:
        for command in ("input /dev/fd/3", "break 3", "continue", "continue"):
            terminal.enter(command)
        expect(terminal.enter("print line"), '"two"\n')
        assert "a.lua:1" in terminal.enter("restart")
        expect(terminal.enter("break"), "Breakpoint 1 at a.lua:3\n")


def test_restart_runs_the_edited_program_afresh_and_keeps_the_settings(shell):
    shell.write("data", "one\ntwo\n")
    edit = "p io.open('a.lua', 'a'):write '\\nprint(\"new\", mark, #arg)':close() mark = io.open('log', 'w'):write 'kept'"
    said = answers(shell, FILTER, "input data", "b 1", "b 3 if count == 1", "d 1", "skip x", "catch all", "c", edit,
                   "restart",
                   "b 5", "skip", "c", "p line",
                   "p #io.popen 'ls -l /proc/$PPID/fd':read 'a':gsub('/log\\n', error) > 0", "d", "c")
    assert said[8].endswith("main chunk at a.lua:1\n>    1  local count = 0\n"), said
    expect([said[9], said[10], said[12], said[13], said[15], shell.read("log")],
           ["Breakpoint 3 at a.lua:5\n", "Steps skip x\n", '"two"\n', "true\n", "2\nnew\tnil\t0\n", "kept"])
    assert said[11].startswith("Breakpoint 2, "), said
