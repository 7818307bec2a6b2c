"""Chunks pass between stock Lua and luac in both directions, for real libraries and for code at the formats' limits."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import EXCHANGED_VERSIONS, Scratch, Test, expect, succeeded

PACKAGES = ("lua-penlight", "luarocks", "lua-check", "lua-ldoc", "lua-busted")


def check_exchange(scratch: Scratch, version: str, strip: bool, source: str) -> None:
    luac, flags = f"luac{version}", ["-s"] if strip else []
    stock = scratch.run(luac, *flags, "-o", "stock", source)
    ours = scratch.ours(luac, *flags, "-o", "ours", source)
    expect((ours.code, ours.err.splitlines()[:1]), (stock.code, stock.err.splitlines()[:1]), source)
    if stock.code != 0:
        return
    for chunk in ("stock", "ours"):
        expected = succeeded(scratch.run(luac, "-p", "-l", "-l", chunk))
        expect(succeeded(scratch.ours("luac", "-p", "-l", "-l", chunk)), expected, f"{chunk} chunk of {source}")


def check_package(package: str, version: str, strip: bool, scratch: Scratch) -> None:
    installed = succeeded(scratch.run("dpkg-query", "--listfiles", package)).decode().splitlines()
    sources = sorted({str(Path(name).resolve()) for name in installed if name.endswith(".lua") and Path(name).is_file()})
    assert sources, f"{package} has installed no Lua file"
    for source in sources:
        check_exchange(scratch, version, strip, source)


def check_rare_instructions(version: str, scratch: Scratch) -> None:
    has_integers = version >= "5.3"
    operators = ("+ - * % ^ / == ~= < <= > >= and or .." + " // & | ~ << >>" * has_integers).split()
    operands = ("b", "1", "1.0", "1000", "'s'", "nil")
    lines = ["local a, b = -..., " + ("~..." if has_integers else "...")]
    lines += [f"x = a {op} {v}, {v} {op} a" for op in operators for v in operands]
    lines.append(r"x = {'\0\a\b\f\n\r\t\v\\\"\127\255', 1e308 * 10, -0.0, 1e15, 2^53, 0x8000000000000000}")
    if version == "5.5":
        lines.append("do global x, y = 1; x = function(a, ...t) return t[a], ... end, function(...t) return t, ... end end")
    if version >= "5.4":
        lines.append("do local c <close>, d <const> = a, {} x = function() return c, d end end")
    # Enough constants for LOADKX, and enough items for SETLIST's extra argument. 5.1 has no LOADKX.
    distinct = 2**17 if version == "5.1" else 2**19
    lines.append("x = {" + ",".join(f"{i % distinct}.5" for i in range(2**18 + 10)) + "} x.last = a:method(1.25)")
    scratch.write("rare.lua", "\n".join(lines).encode())
    check_exchange(scratch, version, False, "rare.lua")


def tests() -> Iterator[tuple[str, Test]]:
    for version in EXCHANGED_VERSIONS:
        yield f"rare instructions of {version} pass both ways", partial(check_rare_instructions, version)
        for package in PACKAGES:
            for strip in (False, True):
                name = f"{'stripped ' if strip else ''}{version} chunks of {package} pass both ways"
                yield name, partial(check_package, package, version, strip)
