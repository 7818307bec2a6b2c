"""The README's first screen shows what really happens."""

import re
import shlex
from pathlib import Path

from shell import expect, in_versions

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", README, re.DOTALL)[1]


def test_the_readmes_first_command_runs_the_program_that_it_shows(shell):
    [script] = re.match(r"(?s).*?\n    scripts/run +([^#\n]*)", README)[1].split()
    *program, result = block("lua").splitlines(keepends=True)
    expect("".join(program), (ROOT / script).read_text(encoding="utf-8"))
    expect("--> " + shell.output(f"cd {shlex.quote(str(ROOT))} && $lua {script}"), result)


@in_versions("5.4")
def test_the_readmes_picture_is_what_the_repl_shows(shell):
    assert "(docs/repl.svg)" in README
    shell.output(shlex.join([str(ROOT / "scripts/repl-picture"), str(shell.commands / "lua"), "repl.svg"]))
    expect(shell.read("repl.svg"), (ROOT / "docs/repl.svg").read_text(encoding="utf-8"))
