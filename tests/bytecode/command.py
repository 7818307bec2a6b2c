"""The luac command end to end: its options, messages, inputs and outputs."""

import os
import re
import shlex
import stat
from collections.abc import Iterator

from harness import VERSIONS, Outcome, Scratch, Test, expect, succeeded

HELLO = b"print('hello')"
LARGE = b"return '" + b"x" * 300_000 + b"'"


def failure(message: str) -> Outcome:
    return Outcome(1, b"", f"luac: {message}\n".encode())


def test_messages_and_exit_codes_are_those_of_stock_luac(scratch: Scratch) -> None:
    scratch.write("a.lua", HELLO)
    scratch.write("bad.lua", b"x = = 1")
    lines = (
        "", "--", "-x", "-h", "-lp a.lua", "--foo", "-o", "-o -l", "-o '' a.lua", "-oz a.lua", "-s", "-p", "-l", "-o z",
        "a.lua -l", "-- -- a.lua", "missing.lua", "''", ".", "bad.lua", "-p a.lua bad.lua", "-p -o z a.lua", "-p -",
        "-o . a.lua", "-o missing/z a.lua", "-o a.lua/z a.lua", "-o '' -p", "-o /dev/null a.lua", "-o /dev/full a.lua",
    )  # fmt: skip
    for version in VERSIONS:
        for line in lines:
            command = [f"luac{version}", *shlex.split(line)]
            expect(scratch.ours(*command, stdin=b"("), scratch.run(*command, stdin=b"("), command)
    expect(scratch.names(), ["a.lua", "bad.lua"])


def test_the_version_names_the_dialect(scratch: Scratch) -> None:
    for line, version in (("luac -v", "5.4"), ("luac --version", "5.4"), ("/bin/luac5.3 -v --", "5.3"),
                          ("luac5.3 -v --std 5.4", "5.4"), ("luac --std=5.3 -v", "5.3"),
                          ("luac5.1 -v", "5.1"), ("luac5.2 -v", "5.2")):  # fmt: skip
        banner = succeeded(scratch.ours(*line.split())).decode()
        pattern = rf"Lua {version} - Perigee [\d.]+  Copyright \(C\) 2026 the Perigee authors\n"
        assert re.fullmatch(pattern, banner), banner
    expect(scratch.ours("luac", "-v", "-s").code, 1)
    expect(scratch.ours("luac", "--std", "5.0", "-"),
           failure("unknown dialect '5.0'; '--std' takes 5.1, 5.2, 5.3, 5.4, 5.5 or luajit"))
    assert b"--std" in succeeded(scratch.ours("luac", "--help"))


def test_stock_lua_runs_one_input_or_several(scratch: Scratch) -> None:
    scratch.write("a.lua", b"shared = 'a' print(shared)")
    scratch.write("b.lua", b"print(shared .. 'b')")
    for version in VERSIONS:
        succeeded(scratch.ours("luac", "--std", version, "a.lua"))
        expect(succeeded(scratch.run(f"lua{version}", "luac.out")), b"a\n")
        succeeded(scratch.ours("luac", "--std", version, "-s", "luac.out", "-", "b.lua", stdin=HELLO))
        expect(succeeded(scratch.run(f"lua{version}", "luac.out")), b"a\nhello\nab\n")
        expect(scratch.ours("luac", "-l"), scratch.run(f"luac{version}", "-l"))


def test_a_function_with_upvalues_of_its_own_is_not_combined(scratch: Scratch) -> None:
    dump = "local a, b io.write(string.dump(function() return a, b end))"
    scratch.write("inner", succeeded(scratch.run("lua5.4", "-e", dump)))
    outcome = scratch.ours("luac", "inner", "inner")
    assert outcome.code == 1 and b"cannot combine" in outcome.err, outcome


def test_a_chunk_of_another_dialect_is_listed_or_explained(scratch: Scratch) -> None:
    succeeded(scratch.run("luac5.3", "-o", "old", "-", stdin=HELLO))
    expect(scratch.ours("luac5.4", "-p", "-l", "old"), scratch.run("luac5.3", "-p", "-l", "old"))
    message, advice = scratch.ours("luac5.4", "old").err.splitlines(keepends=True)
    expect(message, scratch.run("luac5.4", "old").err)
    assert b"Lua 5.3 chunk" in advice and b"--std 5.3" in advice, advice


def test_a_file_compiles_the_same_however_it_was_saved(scratch: Scratch) -> None:
    lines = ["#!/usr/bin/env lua", "local s = [[\u00e9", "]]", "print(s)"]
    clean = succeeded(scratch.ours("luac", "-o", "-", "-", stdin="\n".join(lines).encode()))
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        for mark in ("", "\ufeff"):
            for end in ("\n", "\r\n", "\r"):
                saved = (mark + end.join(lines)).encode(encoding)
                expect(succeeded(scratch.ours("luac", "-o", "-", "-", stdin=saved)), clean, saved)


def test_a_failure_leaves_the_old_output(scratch: Scratch) -> None:
    scratch.write("large.lua", LARGE)
    scratch.write("luac.out", b"old")
    os.link(scratch.write("linked", b"old"), scratch.folder / "twin")
    expect(scratch.ours("luac", "-", stdin=b"(").code, 1)
    for output in ("luac.out", "linked", "new"):
        expect(scratch.shell(f"ulimit -f 8; luac -o {output} large.lua"), failure(f"cannot write {output}: File too large"))
    expect((scratch.read("luac.out"), scratch.read("linked")), (b"old", b"old"))
    expect(scratch.names(), ["large.lua", "linked", "luac.out", "twin"])


def test_the_output_keeps_its_links_and_permissions(scratch: Scratch) -> None:
    scratch.write("a.lua", HELLO)
    chunk = succeeded(scratch.ours("luac", "-o", "-", "a.lua"))
    scratch.write("target", LARGE).chmod(0o751)
    (scratch.folder / "link").symlink_to("target")
    (scratch.folder / "dangling").symlink_to("created")
    os.link(scratch.write("linked", LARGE), scratch.folder / "twin")
    succeeded(scratch.shell("umask 027; for output in link dangling linked; do luac -o $output a.lua || exit; done"))
    expect([scratch.read(name) for name in ("target", "created", "twin")], [chunk] * 3)
    expect([stat.S_IMODE((scratch.folder / name).stat().st_mode) for name in ("target", "created")], [0o751, 0o640])
    expect(succeeded(scratch.ours("luac", "-o", "/dev/stdout", "a.lua")), chunk)


def test_a_full_or_closed_standard_output_is_noticed(scratch: Scratch) -> None:
    scratch.write("large.lua", LARGE)
    for options in ("-o -", "-p -l"):
        expect(scratch.shell(f"luac {options} large.lua > /dev/full"), failure("cannot write stdout: No space left on device"))
        expect(scratch.shell(f"luac {options} large.lua | true; exit ${{PIPESTATUS[0]}}"), Outcome(141))


def tests() -> Iterator[tuple[str, Test]]:
    for name, test in globals().items():
        if name.startswith("test_"):
            yield name.removeprefix("test_").replace("_", " "), test
