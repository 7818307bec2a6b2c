"""lua --dap: launching, restarting and ending a program, and serving one that is blocked."""

import os
import select
import signal
from pathlib import Path

from dap import Client
from shell import ALL_VERSIONS, expect, in_versions
from terminal import PATIENCE, await_sleep


def test_a_launch_gives_arguments_variables_and_input(shell):
    shell.write("input.txt", "one\ntwo\n")
    (shell.folder / "lib").mkdir()
    shell.write("lib/m.lua", "return 'found'")
    with Client(shell) as client:
        client.launch("print(table.concat(arg, ' '), os.getenv 'N', os.getenv 'TZ', (require 'm'), io.read 'a')",
                      args=["a b", 10, 1.5, True], env={"N": 7, "TZ": None, "LUA_PATH": "lib/?.lua"}, stdin="input.txt",
                      type="perigee", request="launch", name="This file", __sessionId="x", console="internalConsole")
        expect(client.run_to_end(), "a b 10 1.5 true\t7\tnil\tfound\tone\ntwo\n\n")


def test_a_launch_refuses_what_it_cannot_honour(shell):
    shell.write("a.lua", "")
    with Client(shell) as client:
        for name, value in (("stopOnEnter", True), ("envFile", ".env"), ("console", "integratedTerminal"),
                            ("args", "a b"),
                            ("args", [[]]), ("args", ["a\0b"]), ("env", ["A=1"]), ("env", {"A=": "1"}),
                            ("noDebug", "yes")):
            assert name in client.refusal("launch", program="a.lua", cwd=str(shell.folder), **{name: value}), name
        assert "cannot open none" in client.refusal("launch", program="a.lua", cwd=str(shell.folder), stdin="none")
        assert "cannot enter" in client.refusal("launch", program="a.lua", cwd=str(shell.folder / "a.lua"))
        assert "pathFormat" in client.refusal("initialize", pathFormat="dos")
        assert "attach" in client.refusal("attach")
        client.launch("print(#arg)", args={}, env=[])
        expect(client.run_to_end(), "0\n")
    with Client(shell) as client:
        client.launch("print(...)", args=10)
        expect(client.run_to_end(), "10\n")


def test_a_program_that_runs_without_debugging_never_stops(shell):
    with Client(shell) as client:
        (placed,) = client.launch("print 'one'\nerror('two', 0)", {"line": 1}, noDebug=True, stopOnEntry=True)
        assert not placed["verified"] and "without debugging" in client.refusal("pause")
        client.ask("configurationDone")
        expect(client.event("exited")["exitCode"], 1)
        assert "one\n" in client.output and "two\n" in client.output, client.output


def test_an_editor_chooses_how_lines_columns_and_paths_are_written(shell):
    path = shell.folder / "a b%é.lua"
    path.write_text("x = 1\nx = 2")
    with Client(shell, linesStartAt1=False, columnsStartAt1=False, pathFormat="uri",
                supportsVariableType=False) as client:
        client.ask("launch", program=path.as_uri(), cwd=shell.folder.as_uri())
        expect(client.ask("setBreakpoints", source={"path": path.as_uri()}, lines=[1])["breakpoints"][0]["line"], 1)
        client.stop_after("configurationDone")
        frame = client.frames()[0]
        expect((frame["line"], frame["column"], frame["source"]["path"]), (1, 0, path.as_uri()))
        expect(client.ask("evaluate", expression="x"), {"result": "1", "variablesReference": 0})


def test_a_frame_has_the_path_that_the_editor_uses(shell):
    for name in ("real", "shared"):
        (shell.folder / name).mkdir()
    (shell.folder / "link").symlink_to("real")
    (shell.folder / "real/lib").symlink_to("../shared")
    shell.write("real/m.lua", "require 'lib.n'")
    shell.write("shared/n.lua", "error 'here'")
    with Client(shell) as client:
        client.folder = shell.folder / "link"
        client.launch("require 'm'")
        client.stop_after("configurationDone")
        expect([each["source"]["path"] for each in client.frames() if "source" in each],
               [str(client.folder / name) for name in ("lib/n.lua", "m.lua", "a.lua")])


def blocked_on_pipe(client, shell, start=""):
    """Starts a program that waits for a line, and gives the pipe's other end."""
    os.mkfifo(shell.folder / "pipe")
    pipe = os.open(shell.folder / "pipe", os.O_RDWR)
    client.launch(start + "local pipe = io.open 'pipe' print 'waiting'\nlocal line = pipe:read()\nprint(line)")
    client.ask("configurationDone")
    client.await_output("waiting")
    await_sleep(client.process.pid)
    return pipe


def test_a_blocked_program_is_served_and_stops_when_it_wakes(shell):
    with Client(shell) as client:
        pipe = blocked_on_pipe(client, shell)
        assert client.ask("threads")["threads"] and client.break_at("a.lua", {"line": 3})[0]["verified"]
        client.ask("setFunctionBreakpoints", breakpoints=[])
        client.ask("setExceptionBreakpoints", filters=[])
        assert "while the program runs" in client.refusal("stackTrace", threadId=1)
        os.write(pipe, b"whole\n")
        expect((client.event("stopped")["reason"], client.value("line")), ("breakpoint", '"whole"'))
        os.close(pipe)


def test_no_request_wakes_a_blocked_program(shell):
    def wakings(process):
        status = Path(f"/proc/{process}/task/{process}/status").read_text()
        return next(line for line in status.splitlines() if line.startswith("voluntary_ctxt_switches"))

    with Client(shell) as client:
        pipe = blocked_on_pipe(client, shell)
        before = wakings(client.process.pid)
        for _ in range(10):
            client.ask("threads")
            client.break_at("a.lua", {"line": 1})
        client.ask("pause", threadId=1)
        await_sleep(client.process.pid)
        expect(wakings(client.process.pid), before)
        os.write(pipe, b"whole\n")
        expect(client.event("stopped")["reason"], "pause")
        os.close(pipe)


@in_versions(*ALL_VERSIONS)
def test_a_pause_stops_inside_a_sleep_of_hot_code(shell):
    source = ("local sleep, total = require 'perigee.time'.sleep, 0\nfor i = 1, 20000 do\n  total = total + i\n"
              "  if i == 20000 then print 'napping' end\n  sleep(i // 20000 * 1e6)\nend")
    with Client(shell) as client:
        client.launch(source)
        client.ask("configurationDone")
        client.await_output("napping")
        for command in ("next", "continue"):
            await_sleep(client.process.pid)
            expect(client.stop_after("pause"), ("pause", 5))
            expect(client.value("collectgarbage() and total + i"), "200030000")
            client.ask(command, threadId=1)


def test_the_end_of_a_run_releases_what_the_modules_hold_and_spares_a_detached_child(shell):
    start = ("local fs, process = require 'perigee.fs', require 'perigee.process'\n"
             "local folder, child = fs.temporary_folder(), process.start { 'sleep', '600' }\n"
             "local detached = process.start { 'sleep', '600', detach = true }\n"
             "print(folder.path, child.id, detached.id, 'ready')\n")
    for ending, wait in (("disconnect", "require 'perigee.time'.sleep(1e6)"), ("terminate", "child:wait()"),
                         ("disconnect", "process.run { 'sleep', '600' }"), ("disconnect", "return")):
        with Client(shell) as client:
            client.launch(start + wait)
            client.ask("configurationDone")
            client.await_output("ready")
            client.ask(ending)
        folder, child, detached = client.output.split()[:3]
        await_sleep(int(detached))
        os.kill(int(detached), signal.SIGKILL)
        expect([Path(folder).exists(), Path("/proc", child).exists()], [False, False], wait)


def test_pause_ends_an_expression_without_end(shell):
    with Client(shell) as client:
        client.launch("x = 1", stopOnEntry=True)
        client.stop_after("configurationDone")
        endless = client.send("evaluate", expression="print 'looping' while true do end")
        client.await_output("looping")
        client.ask("pause", threadId=1)
        expect(client.response(endless)["message"], "interrupted!")
        expect(client.value("1 + 1"), "2")


def test_the_end_of_a_session_ends_the_children_and_runs_no_more_code(shell):
    source = ("local log = io.open('log', 'w') log:write 'kept'\nos.execute 'sleep 600 > alive &'\n"
              "os.execute 'exec > alive; (setsid sh -c \"echo started >&2; exec sleep 600\"); true'\nos.remove 'log'")
    os.mkfifo(shell.folder / "alive")
    for ending in ("disconnect", "terminate", None):
        alive = os.open(shell.folder / "alive", os.O_RDONLY | os.O_NONBLOCK)
        with Client(shell) as client:
            client.launch(source)
            client.ask("configurationDone")
            client.await_output("started")
            if ending:
                client.ask(ending)
            if ending == "terminate":
                client.event("terminated")
        assert select.select([alive], [], [], PATIENCE)[0] and os.read(alive, 1) == b"", ending
        os.close(alive)
        expect(shell.read("log"), "kept", ending)


def test_a_blocked_program_can_be_terminated_and_loses_no_output(shell):
    with Client(shell) as client:
        pipe = blocked_on_pipe(client, shell, "local log = io.open('log', 'w'):write 'kept' ")
        client.ask("terminate")
        client.event("terminated")
        expect((shell.read("log"), client.output), ("kept", "waiting\n"))
        client.ask("disconnect")
        expect(client.process.wait(), 0)
        os.close(pipe)


def test_a_restart_runs_the_edited_program_with_the_same_breakpoints(shell):
    shell.write("input.txt", "line")
    launch = {"program": "a.lua", "cwd": str(shell.folder), "stdin": "input.txt"}
    with Client(shell) as client:
        (placed,) = client.launch("runs = (runs or 0) + 1\nprint(io.read())\nx = 1", {"line": 3}, stdin="input.txt",
                                  env={"E": "1"})
        client.stop_after("configurationDone")
        assert "cannot open" in client.refusal("restart", arguments=launch | {"program": "none.lua"})
        shell.write("a.lua", "runs = (runs or 0) + 1\nprint(io.read())\n\nx = 2")
        client.ask("restart")
        expect(client.event("stopped")["hitBreakpointIds"], [placed["id"]])
        expect((client.frames()[0]["line"], client.value("runs, os.getenv 'E'")), (4, '1, "1"'))
        client.run_to_end("continue")
        expect(client.stop_after("restart", arguments=launch | {"args": ["new"]}), ("breakpoint", 4))
        expect(client.value("arg[1], os.getenv 'E', os.getenv 'PERIGEE_RESTART'"), '"new", nil, nil')
        expect(client.stop_after("restart", **launch, stopOnEntry=True), ("entry", 1))
        expect(client.output, "line\n" * 3)
