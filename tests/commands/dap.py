"""An editor's side of the Debug Adapter Protocol."""

import json
import subprocess
import threading

from terminal import PATIENCE


class Client:
    def __init__(self, shell, *options, **initialize):
        self.folder = shell.folder
        self.process = subprocess.Popen([shell.lua, *options, "--dap"], env=shell.environment(), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE)
        self.watchdog = threading.Timer(2 * PATIENCE, self.process.kill)
        self.initialize = initialize
        self.sent = 0
        self.received = 0
        self.events = []
        self.responses = []
        self.output = ""

    def __enter__(self):
        self.watchdog.start()
        self.capabilities = self.ask("initialize", **self.initialize)
        return self

    def __exit__(self, *details):
        self.process.stdin.close()
        self.process.stdout.close()
        self.process.wait()
        self.watchdog.cancel()

    def receive(self):
        header = self.process.stdout.readline() + self.process.stdout.readline()
        assert header.startswith(b"Content-Length: "), (header, self.output, self.events)
        message = json.loads(self.process.stdout.read(int(header.split()[1])).decode())
        self.received += 1
        assert message["seq"] == self.received, message
        if message.get("event") == "output":
            self.output += message["body"]["output"]
        else:
            (self.events if message["type"] == "event" else self.responses).append(message)

    def write(self, data, header=None):
        self.process.stdin.write((header or b"Content-Length: %d" % len(data)) + b"\r\n\r\n" + data)
        self.process.stdin.flush()

    def send(self, command, **arguments):
        self.sent += 1
        self.write(json.dumps({"seq": self.sent, "type": "request", "command": command, "arguments": arguments}).encode())
        return self.sent

    def response(self, number=None):
        """The one to that request, or else the next."""
        while not (found := [each for each in self.responses if number in (None, each["request_seq"])]):
            self.receive()
        self.responses.remove(found[0])
        return found[0]

    def attempt(self, command, **arguments):
        return self.response(self.send(command, **arguments))

    def ask(self, command, **arguments):
        response = self.attempt(command, **arguments)
        assert response["success"], response
        return response.get("body")

    def refusal(self, command, **arguments):
        response = self.attempt(command, **arguments)
        assert not response["success"], response
        return response["message"]

    def event(self, name):
        """Drops the events before it."""
        while True:
            while not self.events:
                self.receive()
            event = self.events.pop(0)
            if event["event"] == name:
                return event.get("body")
            assert event["event"] not in ("stopped", "terminated"), (name, event, self.output)

    def await_output(self, text):
        while text not in self.output:
            self.receive()

    def launch(self, source, *breakpoints, **arguments):
        (self.folder / "a.lua").write_text(source)
        self.ask("launch", program="a.lua", cwd=str(self.folder), **arguments)
        self.event("initialized")
        return self.break_at("a.lua", *breakpoints)

    def break_at(self, name, *breakpoints):
        return self.ask("setBreakpoints", source={"path": str(self.folder / name)},
                        breakpoints=breakpoints)["breakpoints"]

    def frames(self):
        return self.ask("stackTrace", threadId=1)["stackFrames"]

    def stop_after(self, command, **arguments):
        """Why and on which line the program stops."""
        self.ask(command, **(arguments or {"threadId": 1}))
        return self.event("stopped")["reason"], self.frames()[0]["line"]

    def run_to_end(self, command="configurationDone"):
        self.ask(command)
        self.event("terminated")
        return self.output

    def locals(self, frame=1):
        return self.ask("scopes", frameId=frame)["scopes"][0]

    def children(self, parent, **page):
        found = self.ask("variables", variablesReference=parent["variablesReference"], **page)["variables"]
        return {each["name"]: each for each in found}

    def value(self, expression, **arguments):
        return self.ask("evaluate", expression=expression, frameId=1, **arguments)["result"]
