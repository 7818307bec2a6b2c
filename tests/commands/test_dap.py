"""lua --dap."""

import json
import subprocess
import threading

from shell import ALL_VERSIONS, expect, in_versions
from terminal import PATIENCE


class Client:
    """An editor's side of the protocol."""

    def __init__(self, shell):
        self.folder = shell.folder
        self.process = subprocess.Popen([shell.lua, "--dap"], env=shell.environment(), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE)
        self.watchdog = threading.Timer(PATIENCE, self.process.kill)
        self.events = []
        self.output = ""

    def __enter__(self):
        self.watchdog.start()
        self.ask("initialize")
        return self

    def __exit__(self, *details):
        self.watchdog.cancel()
        self.process.kill()
        self.process.wait()

    def receive(self):
        header = self.process.stdout.readline() + self.process.stdout.readline()
        assert header.startswith(b"Content-Length: "), header
        message = json.loads(self.process.stdout.read(int(header.split()[1])))
        if message.get("event") == "output":
            self.output += message["body"]["output"]
        elif message["type"] == "event":
            self.events.append(message)
        return message

    def exchange(self, data, header=None):
        self.process.stdin.write((header or b"Content-Length: %d" % len(data)) + b"\r\n\r\n" + data)
        self.process.stdin.flush()
        while (message := self.receive())["type"] != "response":
            pass
        return message

    def attempt(self, command, **arguments):
        return self.exchange(json.dumps({"seq": 1, "type": "request", "command": command, "arguments": arguments}).encode())

    def ask(self, command, **arguments):
        response = self.attempt(command, **arguments)
        assert response["success"], response
        return response["body"]

    def event(self, name):
        while True:
            while not self.events:
                self.receive()
            if (event := self.events.pop(0))["event"] == name:
                return event["body"]

    def launch(self, source, *breakpoints, **arguments):
        (self.folder / "a.lua").write_text(source)
        self.ask("launch", program="a.lua", cwd=str(self.folder), **arguments)
        self.event("initialized")
        self.break_at("a.lua", *breakpoints)

    def break_at(self, name, *breakpoints):
        return self.ask("setBreakpoints", source={"path": str(self.folder / name)}, breakpoints=breakpoints)["breakpoints"]

    def stop_after(self, command):
        """Why and on which line the program stops."""
        self.ask(command, threadId=1)
        reason = self.event("stopped")["reason"]
        return reason, next(each["line"] for each in self.ask("stackTrace", threadId=1)["stackFrames"] if "source" in each)

    def children(self, parent, **page):
        found = self.ask("variables", variablesReference=parent["variablesReference"], **page)["variables"]
        return {each["name"]: each for each in found}


@in_versions(*ALL_VERSIONS)
def test_an_editor_steps_inspects_and_assigns(shell):
    source = ("local list = { name = arg[1] }\nfor i = 1, 500 do list[i] = i * i end\nlocal function f(n)\n"
              "  n = n + 1\n  return n\nend\nlocal result = f(1)\nprint(result, list.name)\nos.exit(3)")
    with Client(shell) as client:
        client.launch(source, {"line": 7}, args=["moon"], stopOnEntry=True)
        expect([client.stop_after(each) for each in ("configurationDone", "continue", "stepIn", "next")],
               [("entry", 1), ("breakpoint", 7), ("step", 4), ("step", 5)])
        inner, outer = (client.ask("scopes", frameId=number)["scopes"][0] for number in (1, 2))
        client.ask("setVariable", variablesReference=inner["variablesReference"], name="n", value="n * 21")
        table = client.children(outer)["list"]
        expect(table["indexedVariables"], 500)
        page = client.children(table, filter="indexed", start=100, count=2)
        expect([each["value"] for each in page.values()], ["10201", "10404"])
        expect(client.children(table, filter="named")["name"]["value"], '"moon"')
        expect(client.ask("evaluate", expression="#list + 1", frameId=2)["result"], "501")
        expect(client.stop_after("stepOut"), ("step", 8))
        client.ask("continue")
        expect((client.event("exited")["exitCode"], client.output), (3, "42\tmoon\n"))
        client.ask("disconnect")
        expect(client.process.wait(), 0)


def test_an_editor_sets_conditions_and_log_messages_in_a_file_to_come(shell):
    shell.write("m.lua", "for i = 1, 3 do\n  x = i\n  y = i\nend")
    with Client(shell) as client:
        client.launch("require 'm'")
        waiting = client.break_at("m.lua", {"line": 2, "logMessage": "i is {i}"}, {"line": 3, "condition": "i == 2"})
        expect([each["verified"] for each in waiting], [False, False])
        client.ask("configurationDone")
        assert client.event("breakpoint")["breakpoint"]["verified"]
        client.event("stopped")
        expect(client.output, "i is 1\ni is 2\n")


def test_an_editor_pauses_and_breaks_a_running_loop(shell):
    with Client(shell) as client:
        client.launch("local function f(n)\n  return n + 1\nend\nlocal n = 0\n"
                      "while true do n = f(n) if n == 1e7 then print 'hot' end end")
        client.ask("configurationDone")
        while not client.output:
            client.receive()
        client.break_at("a.lua", {"line": 2})
        expect(client.event("stopped")["reason"], "breakpoint")
        client.break_at("a.lua")
        client.ask("continue")
        expect(client.stop_after("pause")[0], "pause")


def test_an_editor_chooses_the_errors_that_stop(shell):
    for filters, line in ((["uncaught"], 2), (["all"], 1)):
        with Client(shell) as client:
            client.launch("pcall(function() error 'one' end)\nerror 'two'")
            client.ask("setExceptionBreakpoints", filters=filters)
            expect(client.stop_after("configurationDone"), ("exception", line))


def test_no_output_corrupts_the_protocol(shell):
    with Client(shell) as client:
        client.launch(r"io.write('Content-Length: 5\r\n\r\n\255', ('é'):rep(200000)):flush() os.execute 'echo child'"
                      " print(io.read())")
        client.ask("configurationDone")
        client.event("terminated")
        assert client.output == "Content-Length: 5\r\n\r\n\ufffd" + "é" * 200_000 + "child\nnil\n", client.output[-50:]


def test_a_bad_message_gets_an_error(shell):
    with Client(shell) as client:
        assert "cannot open" in client.attempt("launch", program="missing.lua")["message"]
        client.launch("local x = 1", stopOnEntry=True)
        client.stop_after("configurationDone")
        for data in (b"", b"{", b"[]", b"\xff", b'{"command": 5}', b"[" * 100_000 + b"]" * 100_000, b" " * (17 << 20)):
            assert not client.exchange(data)["success"], data[:20]
        assert not client.exchange(b"", b"Content-Length: many")["success"]
        for command, arguments in (("jump", {}), ("variables", {"variablesReference": 99}), ("scopes", {"frameId": -1}),
                                   ("evaluate", {"expression": 5}), ("evaluate", {"expression": "nil + 1"}),
                                   ("setBreakpoints", {"source": 1}), ("setVariable", {})):
            assert not client.attempt(command, **arguments)["success"], command
        expect(client.ask("evaluate", expression="1 + 1")["result"], "2")
