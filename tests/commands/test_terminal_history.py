"""The REPL's history file."""

from shell import expect
from terminal import ENTER, UP, Repl

PATH = ".local/state/perigee/history"
VERSION = "perigee history 1\n"


def write_history(shell, contents):
    (shell.folder / PATH).parent.mkdir(parents=True, exist_ok=True)
    shell.write(PATH, contents)


def test_history_outlasts_a_killed_repl_in_the_documented_format(shell):
    with Repl(shell) as repl:
        for line in ("'é\\n'", "'é\\n'", " ", "do\rprint(1) end"):
            repl.enter(line)
        repl.type("print('go' .. 'ing') while true do end" + ENTER)
        repl.until("going")
    expect(shell.read(PATH), VERSION + "'é\\\\n'\ndo\\n  print(1) end\nprint('go' .. 'ing') while true do end\n")
    expect((shell.folder / PATH).stat().st_mode & 0o777, 0o600)
    with Repl(shell) as repl:
        expect(repl.enter(UP * 4), '"é\\n"\n')
        expect(repl.enter(UP * 3), "1\n")


def test_history_follows_an_absolute_xdg_state_home(shell):
    for folder, path in ((str(shell.folder / "a/b"), "a/b/perigee/history"), ("relative", PATH)):
        with Repl(shell, XDG_STATE_HOME=folder) as repl:
            repl.enter("1")
        expect(shell.read(path), VERSION + "1\n")


def test_two_repls_share_the_history_file(shell):
    with Repl(shell) as first, Repl(shell) as second:
        for repl, line in ((first, "1"), (second, "2"), (first, "3"), (second, "4")):
            repl.enter(line)
    expect(shell.read(PATH), VERSION + "1\n2\n3\n4\n")


def test_history_survives_an_editor_and_a_torn_last_line(shell):
    saved = ("\ufeff" + VERSION + "\n'a' ..\\n'\\x62'\n'tor").replace("\n", "\r\n").encode()
    write_history(shell, saved)
    with Repl(shell) as repl:
        expect(repl.enter(UP * 2), '"ab"\n')
    expect((shell.folder / PATH).read_bytes(), saved + b"\n'a' ..\\n'\\\\x62'\n")


def test_a_history_file_that_cannot_be_extended_is_named_and_left_alone(shell):
    for contents, reason in ((b"perigee history 2\nx\n", "first line"), ((VERSION + "x\n").encode("utf-16"), "UTF-16")):
        write_history(shell, contents)
        with Repl(shell) as repl:
            assert f"history is not saved: {shell.folder / PATH}" in repl.greeting and reason in repl.greeting
            expect((repl.enter("7"), repl.enter(UP)), ("7\n", "7\n"))
        expect((shell.folder / PATH).read_bytes(), contents)


def test_a_history_file_that_cannot_be_written_is_reported_once(shell):
    with Repl(shell) as repl:
        shell.write(".local", "a file")
        expect(repl.enter("1"), f"history is not saved: {shell.folder / PATH}: Not a directory\n1\n")
        expect(repl.enter("2"), "2\n")
