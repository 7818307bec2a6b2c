"""The README's first screen shows what really happens."""

import re
import shlex
from pathlib import Path

from shell import expect
from terminal import Repl

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", README, re.DOTALL)[1]


def test_the_readmes_first_command_runs_the_program_that_it_shows(shell):
    [script] = re.match(r"(?s).*?\n    scripts/run +([^#\n]*)", README)[1].split()
    *program, result = block("lua").splitlines(keepends=True)
    expect("".join(program), (ROOT / script).read_text(encoding="utf-8"))
    expect("--> " + shell.output(f"cd {shlex.quote(str(ROOT))} && $lua {script}"), result)


def test_the_readmes_session_is_what_the_repl_prints(shell):
    exchanges = re.findall(r"^> (.*)\n((?:[^>].*\n)*)", block("text"), re.MULTILINE)
    assert len(exchanges) >= 3
    with Repl(shell, "lua") as repl:
        for typed, printed in exchanges:
            expect(repl.enter(typed).expandtabs(), printed, typed)
