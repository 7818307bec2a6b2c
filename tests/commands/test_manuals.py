"""--help, the man pages, the completions and docs/commands.md name the options that the commands take."""

import re
import shlex
from pathlib import Path

from shell import expect

ROOT = Path(__file__).resolve().parents[2]
OPTION = r"(?<![\w'-])--?[a-zA-Z][a-z-]*"
VALUES = {"-e": "x=1", "-l": "string", "-o": "out", "--std": "5.4", "--max-memory": "50M", "--timeout": "60",
          "--include": "string", "--data": "main.lua", "--coverage-include": "src", "--coverage-exclude": "spec",
          "--coverage-min": "0", "--runtime": '"$(command -v lua)"'}  # fmt: skip
ONLY_IN_LUAJIT = {"-b": "main.lua out", "-j": "on", "-O": ""}


def options_in(lines):
    return set(re.findall(OPTION, "\n".join(lines)))


def in_help(shell, command):
    return options_in(re.findall(r"(?m)^  (-\S+)", shell.output(f"{command} --help")))


def in_man_page(shell, command):
    page = shell.output(f"groff -man -Tascii -ww -P-cbou {shlex.quote(str(ROOT / 'cmd/man' / command))}.1")
    return options_in(re.findall(r"(?m)^ {7}(-[^ ,]+(?:, -\S+)?)", re.search(r"(?ms)^OPTIONS$(.*?)^\S", page)[1]))


def in_guide(command):
    section = (ROOT / "docs/commands.md").read_text().split(f"\n## {command}\n")[1].split("\n## ")[0]
    return options_in(re.findall(r"(?m)^\| (`-.*?) \|", section))


def offered_by_bash(shell, *words):
    script = shlex.quote(str(ROOT / "cmd/completions/bash" / words[0]))
    return set(shell.output(f"""source {script}; COMP_WORDS=({shlex.join(words)}); COMP_CWORD={len(words) - 1}
                                $(complete -p {words[0]} | sed 's/.*-F //; s/ .*//'); printf "%s " "${{COMPREPLY[@]}}" """).split())


def offered_by_zsh(shell, command):
    script = shlex.quote(str(ROOT / "cmd/completions/zsh" / f"_{command}"))
    specifications = shell.output(f"""zsh -fc '_arguments() {{ print -rl -- "$@" }}; source $1' zsh {script}""")
    return set(re.findall(r"(?m)^\*?(-[-\w]*\w)[=+-]*\[", specifications))


def test_every_manual_names_the_same_options(shell):
    for command in ("lua", "luac"):
        listed = sorted(in_help(shell, command))
        assert "--std" in listed, listed
        expect(sorted(in_man_page(shell, command)), listed, f"the man page of {command}")
        expect(sorted(in_guide(command)), listed, f"docs/commands.md on {command}")
        expect(sorted(offered_by_bash(shell, command, "-")), listed, f"bash on {command}")
        expect(sorted(offered_by_zsh(shell, command)), listed, f"zsh on {command}")


def test_the_commands_take_what_the_help_lists_and_no_other_letter(shell):
    shell.write("main.lua", "")
    for command, fixed in (("lua", ""), ("luac", "--exe")):
        listed = in_help(shell, command) - ONLY_IN_LUAJIT.keys()
        for option in listed | {"-" + letter for letter in "abcdfhjkmnqrtuwxyzEOW"}:
            value = "" if (command, option) == ("luac", "-l") else VALUES.get(option, "")
            outcome = shell.run(f"{command} {fixed} {option} {value} {'' if option == '--dap' else 'main.lua'}")
            expect(outcome.code == 0, option in listed, (command, option, outcome))
    for option, value in ONLY_IN_LUAJIT.items():
        assert option in in_help(shell, "lua"), option
        expect(shell.run(f"lua --std luajit {option} {value}" + ("" if option == "-b" else " main.lua")).code, 0, option)


def test_bash_completes_values_and_leaves_a_script_its_arguments(shell):
    for command in ("lua", "luac"):
        versions = {"5.1", "5.2", "5.3", "5.4", "5.5"}
        for words in (["--std", ""], ["--std", "="]):
            expect(offered_by_bash(shell, command, *words), versions | {"luajit"}, words)
        expect(offered_by_bash(shell, command, "--std", "=", "5"), versions)
    expect(offered_by_bash(shell, "lua", "--std", "=", "5.3", "-e", "x", "--pro"), {"--profile", "--profile-allocations"})
    expect(offered_by_bash(shell, "lua", "script.lua", "--pro"), set())
