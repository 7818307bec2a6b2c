#!/usr/bin/env python3
"""Runs libFuzzer targets, one after another, from seeds that it makes of the Lua tests. Reports as TAP."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

LUA_TESTS = Path(__file__).resolve().parents[1] / "lua"
CASE_BODY = re.compile(r"(?ms)^case\(.*?function\(\)\n(.*?)^end\)")
STRINGS = {
    "p": ["^(%a+)%s*=%s*(.-)$\nkey = value\n%2=%1", "()[^%d,a-f]+%f[%W]\n12,xyz abc\n3", "%b()(.?)%1\n(a(b))cc\n-4"],
    "f": ["%-5d|%+.3f|%x\n42\n1e3", "%10.4s %q %%\ntext\n0x7fffffffffffffff", "%a %#g %c %i\n0.1\n-1e308"],
    "k": ["<!4 i3 Xi8 s2 x\n-5\ntext", ">z c5 I16 j\nzero\nfive", "= d f n b H T\n1.5\n2"],
}
WORDS = """and break do else elseif end false for function goto if in local nil not or repeat return then true until
    while <const> <close> ::a:: ... // >> ~= [==[ ]==] --[[ \\u{7fff} \\z 0x1p4 1e308 9223372036854775807 _ENV
    __index __newindex __call __gc __close __mode __concat __eq __lt __len
    setfenv getfenv newproxy arg collectgarbage coroutine.wrap coroutine.yield pcall setmetatable"""
# Debian has no 5.5, so its seeds come from our own luac. PERIGEE_FUZZ_DIALECT keeps the seeds to one dialect.
COMPILERS = [command for dialect, command in
             {**{version: [f"luac{version}"] for version in ("5.1", "5.2", "5.3", "5.4")},
              "5.5": [os.environ.get("PERIGEE_LUAC", "luac"), "--std", "5.5"]}.items()
             if os.environ.get("PERIGEE_FUZZ_DIALECT", dialect) == dialect]
LONGEST_INPUT = {"source": 2048, "chunk": 4096, "strings": 160, "declarations": 512}


def sources() -> list[bytes]:
    bodies = [body for script in sorted(LUA_TESTS.rglob("*.lua")) if script.parent.name != "limits"
              for body in CASE_BODY.findall(script.read_text(encoding="utf-8"))]
    return [body.encode() for body in bodies if not re.search(r"\b(io|os|debug|package)\.|spawn", body)]


def chunks() -> Iterator[bytes]:
    for index, source in enumerate(sources()):
        command = [*COMPILERS[index % len(COMPILERS)], *(["-s"] if index % 8 > 1 else []), "-o", "/dev/stdout", "-"]
        if chunk := subprocess.run(command, input=source, capture_output=True, check=False).stdout:
            yield chunk


def declarations() -> list[bytes]:
    """The strings in the FFI's tests, most of which are C."""
    text = "".join(script.read_text(encoding="utf-8") for script in sorted(LUA_TESTS.parent.glob("ffi/scripts/*.lua")))
    return sorted({"".join(parts).encode() for parts in re.findall(r'(?s)\[\[(.*?)\]\]|"([^"\n]*)"', text)})


def seeds_of(target: str) -> list[bytes]:
    if target == "declarations":
        return declarations()
    if target == "strings":
        return [f"{check}\n{lines}".encode() for check, inputs in STRINGS.items() for lines in inputs]
    return sources() if target == "source" else list(chunks())


def fuzz(program: Path, target: str, work: Path, flags: list[str]) -> bool:
    corpus = work / target
    corpus.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds_of(target)):
        (corpus / f"seed-{index}").write_bytes(seed)
    if target == "source":
        (work / "words").write_text("".join('"' + word.replace("\\", "\\\\") + '"\n' for word in WORDS.split()))
        flags = [*flags, f"-dict={work / 'words'}"]

    log = work / f"{target}.log"
    with log.open("wb") as output:
        code = subprocess.call([program, corpus, f"-max_len={LONGEST_INPUT[target]}", "-len_control=0", "-timeout=120",
                                f"-artifact_prefix={work}/{target}-", *flags], stdout=output, stderr=output)
    lines = log.read_text(errors="replace").splitlines()
    summary = [line for line in lines if re.match(r"#\d+\s+DONE|Done \d+ runs", line)]
    passed = code == 0 and bool(summary)
    print(f"{'ok' if passed else 'not ok'} - fuzzing {target} finds nothing")
    for line in summary if passed else [line for line in lines if not re.match(r"#\d|\tNEW_FUNC", line)][-100:]:
        print("#", line, flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, nargs="+", help="such as build-sanitize/tests/fuzz/chunk_fuzzer")
    parser.add_argument("--runs", type=int, default=-1, help="inputs for each target, from a fixed seed")
    parser.add_argument("--seconds", type=int, default=900, help="the time for each target")
    parser.add_argument("--work", type=Path, help="a folder that keeps the corpus, the logs and the findings")
    options = parser.parse_args()

    flags = [f"-runs={options.runs}", f"-max_total_time={options.seconds}", f"-seed={int(options.runs >= 0)}"]
    os.environ.setdefault("PERIGEE_JIT", "eager")  # no input runs long enough to get hot
    print(f"1..{len(options.programs)}")
    with tempfile.TemporaryDirectory() as scratch:
        verdicts = [fuzz(program.resolve(), program.name.removesuffix("_fuzzer"), options.work or Path(scratch), flags)
                    for program in options.programs]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
