"""Runs a command in tmux, a real terminal emulator, to see the screen that a user would.

Each window has a server of its own, on a socket in the test's folder, and reads no configuration of the user's.
"""

import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from shell import Shell, expect

PATIENCE = 60
# The banner is erased, so that a screen starts with the prompt.
QUIET_LUA = "$lua -e 'io.write(\"\\27[H\\27[2J\\27[3J\")' -i"


def open_without_owning(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NOCTTY)


class Window:
    """Colour is off unless `variables` take NO_COLOR away with None. The screen stays after the command has ended."""

    def __init__(self, shell: Shell, line: str = QUIET_LUA, size: tuple[int, int] = (60, 12),
                 **variables: str | None) -> None:  # fmt: skip
        usual = {"NO_COLOR": "1", "HOME": str(shell.folder), "LC_ALL": "C.UTF-8", "SHELL": "/bin/sh"}
        unwanted = dict.fromkeys(("XDG_STATE_HOME", "VISUAL", "EDITOR", "TMUX"))
        merged = shell.environment() | unwanted | usual | variables
        self.environment = {name: value for name, value in merged.items() if value}
        self.folder = shell.folder
        self.socket = Path(tempfile.mkdtemp(dir=shell.folder, prefix="."), "socket")
        shell.write("tmux.conf", "set -g status off\nset -g history-limit 20000\nset -g default-terminal screen\n")
        command = shlex.join(["bash", "-c", f"{line}; read -r"])
        self.tmux("-f", "tmux.conf", "new-session", "-d", "-x", str(size[0]), "-y", str(size[1]), f"exec {command}")

    def __enter__(self) -> "Window":
        try:
            self.until(lambda rows: any(row.startswith(">") for row in rows))
        except AssertionError:
            self.tmux("kill-server")
            raise
        return self

    def __exit__(self, *details: object) -> None:
        self.tmux("kill-server")

    def tmux(self, *arguments: str, stdin: bytes = b"") -> str:
        done = subprocess.run(["tmux", "-u", "-S", str(self.socket), *arguments], cwd=self.folder,
                              env=self.environment, input=stdin, capture_output=True, timeout=PATIENCE,
                              check=False)  # fmt: skip
        assert done.returncode == 0, done
        return done.stdout.decode()

    def press(self, *keys: str) -> None:
        """By tmux's names, such as Enter, Up, C-u and M-Enter."""
        self.tmux("send-keys", *keys)

    def type(self, text: str) -> None:
        """A line feed is Enter."""
        self.tmux("load-buffer", "-", ";", "paste-buffer", "-d", stdin=text.encode())

    def paste(self, text: str) -> None:
        self.tmux("load-buffer", "-", ";", "paste-buffer", "-d", "-p", stdin=text.encode())

    def resize(self, columns: int, rows: int) -> None:
        self.tmux("resize-window", "-x", str(columns), "-y", str(rows))
        # tmux may take a moment to tell the command.
        with open(self.tmux("display", "-p", "#{pane_tty}").strip(), "rb", opener=open_without_owning) as device:
            self.until(lambda _: os.get_terminal_size(device.fileno()) == (columns, rows))

    def rows(self, *options: str) -> list[str]:
        return self.tmux("capture-pane", "-p", *options).rstrip("\n").split("\n")

    def with_cursor(self) -> list[str]:
        """The rows, with a bar put in at the cursor's column. That is right only where each character takes one."""
        position, *rows = self.tmux("display", "-p", "#{cursor_x} #{cursor_y}", ";", "capture-pane", "-p").split("\n")
        x, y = map(int, position.split())
        rows[y] = rows[y][:x].ljust(x) + "|" + rows[y][x:]
        return "\n".join(rows).rstrip("\n").split("\n")

    def styled(self) -> list[str]:
        """The rows, with each change of style as in "<35>if<39>"."""
        return [re.sub(r"\x1b\[([\d;]*)m", r"<\1>", row) for row in self.rows("-e")]

    def cursor(self) -> tuple[int, int]:
        x, y = self.tmux("display", "-p", "#{cursor_x} #{cursor_y}").split()
        return int(x), int(y)

    def until(self, condition: Callable[[list[str]], object], look: Callable[[], list[str]] | None = None) -> list[str]:
        deadline = time.monotonic() + PATIENCE
        while not condition(rows := (look or self.rows)()):
            assert time.monotonic() < deadline, "\n".join(["the screen stays like this:", *rows])
            time.sleep(0.01)
        return rows

    def shows(self, *rows: str) -> None:
        """Waits until these are the last rows of the screen. A bar in one stands for the cursor."""
        look = self.with_cursor if any("|" in row for row in rows) else self.rows
        self.until(lambda seen: seen[-len(rows):] == list(rows), look)

    def shows_only(self, *rows: str) -> None:
        self.shows(*rows)
        expect(len(self.with_cursor()), len(rows), self.rows())
