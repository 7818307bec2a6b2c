"""Drives a command through a pseudo-terminal, which is its controlling terminal, as a user's would be."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
import time
from pathlib import Path

from shell import Shell

CONTROL_C, CONTROL_D, CONTROL_P, CONTROL_R, TAB, ENTER = "\x03", "\x04", "\x10", "\x12", "\t", "\r"
UP, LEFT, BACKSPACE = "\x1b[A", "\x1b[D", "\x7f"
EDITING, NOT_EDITING = "\x1b[?2004h", "\x1b[?2004l"
ERASE_ROW = "\x1b[K"
PATIENCE = 30


def pasted(text: str) -> str:
    return "\x1b[200~" + text.replace("\n", "\r") + "\x1b[201~"


def await_sleep(process: int) -> None:
    """Waits until the main thread of a process is blocked."""
    deadline = time.monotonic() + PATIENCE
    while Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "S":
        assert time.monotonic() < deadline, "it never blocks"
        time.sleep(0.002)


class Terminal:
    """Runs a shell line. Colour is off unless `variables` take NO_COLOR away with None."""

    def __init__(self, shell: Shell, line: str = "$lua", **variables: str | None) -> None:
        usual = {"TERM": "xterm", "NO_COLOR": "1", "HOME": str(shell.folder), "XDG_STATE_HOME": None}
        environment = {name: value for name, value in (shell.environment() | usual | variables).items() if value}
        self.keyboard, device = pty.openpty()
        fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.process = subprocess.Popen(["setsid", "--ctty", "bash", "-c", line], cwd=shell.folder, env=environment,
                                        stdin=device, stdout=device, stderr=device)  # fmt: skip
        os.close(device)
        self.unread = b""

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *details: object) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.keyboard)

    def type(self, keys: str) -> None:
        os.write(self.keyboard, keys.encode())

    def receive(self, deadline: float) -> bool:
        """False once the command has closed the terminal."""
        is_ready = select.select([self.keyboard], [], [], max(deadline - time.monotonic(), 0))[0]
        assert is_ready, f"nothing more came after {self.unread!r}"
        try:
            data = os.read(self.keyboard, 65536)
        except OSError:
            return False
        self.unread += data
        return bool(data)

    def until(self, text: str) -> str:
        """The output before the next occurrence of the text."""
        deadline = time.monotonic() + PATIENCE
        while text.encode() not in self.unread:
            assert self.receive(deadline), f"the command ended without {text!r} after {self.unread!r}"
        before, _, self.unread = self.unread.partition(text.encode())
        return before.decode(errors="backslashreplace").replace("\r\n", "\n")

    def finish(self) -> tuple[int, str]:
        """The exit code and the rest of the output."""
        deadline = time.monotonic() + PATIENCE
        while self.receive(deadline):
            pass
        return self.process.wait(PATIENCE), self.unread.decode(errors="backslashreplace").replace("\r\n", "\n")


class Repl(Terminal):
    """A REPL with its editor, which switches bracketed paste on for as long as it reads an input."""

    def __init__(self, shell: Shell, line: str = "$lua", prompt: str = "> ", **variables: str | None) -> None:
        super().__init__(shell, line, **variables)
        self.prompt_end = prompt

    def __enter__(self) -> "Repl":
        self.greeting = self.until(EDITING)
        self.read_prompt()
        return self

    def read_prompt(self) -> None:
        self.prompt = self.until(self.prompt_end).rpartition(ERASE_ROW)[2] + self.prompt_end

    def press(self, keys: str) -> str:
        """Types keys that end the input, and gives what is printed before the next prompt. Addresses read the same."""
        self.type(keys)
        self.echo = self.until(NOT_EDITING)
        output = self.until(EDITING)
        self.read_prompt()
        return re.sub(r"0x[0-9a-f]{6,}", "ADDRESS", output)

    def enter(self, keys: str) -> str:
        return self.press(keys + ENTER)
