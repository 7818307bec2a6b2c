"""Coverage and profiles are written when a signal ends the run."""

import contextlib
import signal
import subprocess

from lcov import line_counts, records
from shell import ALL_VERSIONS, expect, in_versions
from terminal import NOT_EDITING, Repl, await_sleep

START = """\
local function work() local deadline = os.clock() + 0.05 repeat Kept = {} until os.clock() > deadline end
work()
local function ready() print "ready" io.flush() end
"""
BUSY = "ready() while true do end"
BLOCKED = (
    "ready() io.read()",
    "ready() while true do pcall(io.read) end",
    "ready() io.write(('x'):rep(1e7))",
    "ready() os.execute 'read line'",
    "ready() io.popen 'read line':close()",
    "ready() require 'perigee.time'.sleep(1000)",
    "ready() require 'perigee.process'.run { 'cat', stdin = io.stdin }",
    "local socket = require 'socket' ready() socket.sleep(1000)",  # it goes back to sleep after a signal
    "Last = setmetatable({}, {__gc = function() ready() io.read() end}) do return end",
)


def ended_by(shell, signals, ending, *options):
    """Gives the exit status and the standard error of a run that gets these signals."""
    shell.write("a.lua", f"{START}{ending}\nio.open('went-on', 'w')")
    shell.output("rm -f out.info out.folded")
    with shell.start(*options, "a.lua") as process:
        try:
            expect(process.stdout.readline(), "ready\n")
            if ending in BLOCKED:
                await_sleep(process.pid)
            for each in signals:
                process.send_signal(each)
            code = process.wait(60)
        finally:
            process.kill()
        process.stdin.close()  # which ends a child that it has left behind
        assert not (shell.folder / "went-on").exists(), ending
        return code, process.stderr.read()


def expect_reports(shell, what):
    expect(line_counts(records(shell)["a.lua"])[2], 1, what)
    assert "work (a.lua:1)" in shell.read("out.folded"), what


@in_versions(*ALL_VERSIONS)
def test_a_fatal_signal_ends_a_busy_run_after_its_reports(shell):
    for each, profile in ((signal.SIGTERM, "--profile"), (signal.SIGHUP, "--profile-allocations")):
        expect(ended_by(shell, [each] * 3, BUSY, "--coverage=out.info", f"{profile}=out.folded"), (-each, ""))
        expect_reports(shell, each)
    code, tables = ended_by(shell, [signal.SIGTERM], BUSY, "--coverage", "--profile")
    expect((code, tables.count("Profile of a.lua"), tables.count("Missed")), (-signal.SIGTERM, 1, 1))


@in_versions("5.4")
def test_a_fatal_signal_ends_a_blocked_run_after_its_reports(shell):
    for ending in BLOCKED:
        outcome = ended_by(shell, [signal.SIGTERM], ending, "--coverage=out.info", "--profile=out.folded")
        expect(outcome, (-signal.SIGTERM, ""), ending)
        expect_reports(shell, ending)


@in_versions("5.4")
def test_a_fatal_signal_waits_for_reports_that_are_being_written(shell):
    ending = "Lock = io.popen('flock out.info sh -c \"echo; read line\"') Lock:read() ready() os.exit(0)"
    shell.write("a.lua", START + ending)
    with shell.start("--coverage=out.info", "--profile=out.folded", "a.lua") as process:
        expect(process.stdout.readline(), "ready\n")
        await_sleep(process.pid)
        process.terminate()
        process.stdin.close()
        expect(process.wait(60), -signal.SIGTERM)
    expect_reports(shell, "")


def test_a_fatal_signal_at_the_repl_restores_the_terminal_and_leaves_the_reports(shell):
    shell.write("a.lua", START)
    with Repl(shell, "$lua --coverage=out.info --profile=out.folded -i a.lua") as terminal:
        terminal.type("unfinished")
        terminal.until("unfinished")
        terminal.process.terminate()
        code, output = terminal.finish()
        expect((code, NOT_EDITING in output, "^C" in output), (-signal.SIGTERM, True, False), output)
    expect_reports(shell, "")


def test_a_fatal_signal_from_a_closed_pipe_comes_after_the_reports(shell):
    shell.write("a.lua", START + "while true do print 'y' end")
    outcome = shell.run("$lua --coverage=out.info --profile=out.folded a.lua | head -1")
    expect((outcome.code, outcome.err), (128 + signal.SIGPIPE, ""))
    expect_reports(shell, "")


def test_a_fatal_signal_that_is_ignored_stays_so(shell):
    shell.write("a.lua", "os.execute 'kill -HUP $PPID' print 'alive'")
    expect(shell.output("trap '' HUP; $lua --coverage=out.info a.lua"), "alive\n")


@in_versions("5.4")
def test_the_time_limit_leaves_the_reports_of_a_run_that_is_stuck_in_c(shell):
    shell.write("a.lua", "local socket = require 'socket'\nprint 'ready' io.flush() socket.sleep(1000)")
    with shell.start("--timeout", "1000", "--coverage=out.info", "a.lua") as process:
        expect(process.stdout.readline(), "ready\n")
        await_sleep(process.pid)
        # These stand for the timer's ticks, which on a slow machine could begin before the script does.
        while process.poll() is None:
            process.send_signal(signal.SIGALRM)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
        expect((process.returncode, process.stderr.read()), (1, f"{shell.lua}: time limit exceeded\n"))
    expect(line_counts(records(shell)["a.lua"]), {1: 1, 2: 1})
