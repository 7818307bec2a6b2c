"""The REPL's `help` and `exit`."""

from shell import expect, in_versions
from terminal import ENTER, Repl


def test_help_lists_the_keys_and_exit_leaves(shell):
    with Repl(shell) as repl:
        assert "Ctrl-R" in repl.enter("help")
        expect(repl.enter("help string.rep"), "string.rep(s, n [, separator])\n    Returns n copies of s.\n")
        expect(repl.enter("help moon"), "'moon' is not a standard function or library\n")
        repl.type("exit" + ENTER)
        expect(repl.finish()[0], 0)


def test_a_program_may_define_help_and_exit(shell):
    with Repl(shell) as repl:
        repl.enter("help = 1")
        repl.enter("local exit = nil")
        expect([repl.enter("help"), repl.enter("exit")], ["1\n", "nil\n"])


@in_versions("5.5")
def test_help_knows_every_standard_function(shell):
    listing = "for name, value in pairs(%s) do if type(value) == 'function' then print(name) end end"
    with Repl(shell) as repl:
        for library in ("coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"):
            text = repl.enter(f"help {library}")
            expect([name for name in shell.output("$lua", listing % library).split() if f"{library}.{name}(" not in text], [])
        for name in shell.output("$lua", listing % "_G").split():
            assert repl.enter(f"help {name}").startswith(name + "("), name
