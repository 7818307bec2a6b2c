"""Interactive mode without a line editor. Debian's lua echoes its input through readline, and ours does not."""

import os
import pty
import subprocess

from shell import Outcome, expect


def converse(shell, text, options=""):
    outcome = shell.run(f"$lua {options} -i", text)
    banner, _, rest = outcome.out.partition("\n")
    assert banner.startswith(f"Lua {shell.version} - Perigee"), outcome
    return Outcome(outcome.code, rest, outcome.err)


def test_expressions_are_printed_and_statements_may_span_lines(shell):
    text = "1 + 1, nil\nx = [[a\nb]]\n=x\nlocal y = 1\ny\nfor i = 1, 2 do\nprint(i)\nend\n\nreturn 'last'"
    expect(converse(shell, text), Outcome(0, "> 2\tnil\n> >> > a\nb\n> > nil\n> >> >> 1\n2\n> > last\n> \n"))
    expect(converse(shell, f"#'{'x' * 10000}'\r\n"), Outcome(0, "> 10000\n> \n"))


def test_errors_at_the_prompt_are_those_of_stock_lua(shell):
    lines = "error('x')\nx x\nerror({})\nf()\nprint = nil\n1\nio.stderr:write(1);\n"
    shell.like_stock("$lua -i > /dev/null", stdin=lines)
    expect(converse(shell, "x =\n"), Outcome(0, "> >> > \n", "stdin:1: unexpected symbol near <eof>\n"))


def test_the_prompts_can_be_changed(shell):
    expect(converse(shell, "x =\n1\n", "-e '_PROMPT, _PROMPT2 = [[a:]], 2'"), Outcome(0, "a:2a:\n"))
    custom = "-e '_PROMPT = setmetatable({}, {__tostring = function() return [[t:]] end})'"
    expect(converse(shell, "", custom).out, "t:\n" if shell.version == "5.4" else "> \n")


def test_the_prompt_follows_a_script_unless_that_fails(shell):
    shell.write("a.lua", "x = 5")
    expect(shell.output("$lua -i a.lua | tail -n +2", "x\n"), "> 5\n> \n")
    expect(shell.run("$lua -i missing.lua | tail -n +2", "print(1)\n"),
           Outcome(1, "", f"{shell.lua}: cannot open missing.lua: No such file or directory\n"))  # fmt: skip


def test_a_terminal_gets_a_prompt_without_asking(shell):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"6 * 7\n\x04")
    done = subprocess.run([shell.lua], env=shell.environment(), stdin=terminal, capture_output=True, timeout=20,
                          check=True)  # fmt: skip
    os.close(keyboard)
    os.close(terminal)
    assert done.stdout.startswith(b"Lua ") and done.stdout.endswith(b"authors\n> 42\n> \n"), done
