"""luac --exe --runtime. The stages for other systems run what it makes of their real packages."""

import gzip
import re
import struct

from shell import Outcome, expect, in_versions
from test_carried_code import build_c_module
from test_executables import ARCHIVE_SLOT, BUNDLE_SLOT, STORED, archive_of, entries_of, slot_of

RELEASE_MARK = b"Perigee runtime\x1a"


def own_lua(shell):
    return (shell.commands / "lua").read_bytes()


def release_of(shell):
    return re.search(r"Perigee (\S+)", shell.output("$luac -v"))[1]


def refusal(shell, runtime, source="print(1)"):
    """The message, which must come with no output file."""
    shell.write("runtime", runtime)
    outcome = shell.run("$luac --exe --runtime runtime -o app -", stdin=source)
    expect((outcome.code, outcome.out, (shell.folder / "app").exists()), (1, "", False), outcome.err)
    return outcome.err.removeprefix(f"luac{shell.version}: ").removesuffix("\n")


def pe_file(data, flags=0x22, imports=(), machine=0x8664, headers_size=1024):
    """A file of Windows with one section at the address 4096: the table of imports, their names, and `data`."""
    names = 4096 + 20 * (len(imports) + 1)
    section = b"".join(struct.pack("<12xI4x", names + 32 * index) for index in range(len(imports))) + bytes(20)
    section = (section + b"".join(name.ljust(32, b"\0") for name in imports) + data).ljust(512, b"\0")
    header = (b"MZ".ljust(60, b"\0") + struct.pack("<I4sHH12xHH", 64, b"PE", machine, 1, 240, flags)
              + struct.pack("<H30xII16xII44xI8xII112x", 0x20B, 4096, 512, 8192, headers_size, 16, 4096, 20)
              + struct.pack("<8s4I12xI", b".data", 512, 4096, 512, 1024, 0xC0000040))  # fmt: skip
    return header.ljust(1024, b"\0") + section


def windows_lua(shell, **options):
    return pe_file(BUNDLE_SLOT + bytes(16) + ARCHIVE_SLOT + bytes(16) + RELEASE_MARK + release_of(shell).encode(), **options)


@in_versions("5.4")
def test_a_runtime_may_lie_anywhere_and_is_never_overwritten(shell):
    shell.write("other lua", own_lua(shell))
    shell.output('mkdir bin && cp "$(command -v luac)" bin/')
    expect(shell.output("bin/luac --exe --runtime 'other lua' -o app - && ./app", stdin="print(6 * 7)"), "42\n")
    assert "would overwrite the input other lua" in shell.run("luac --exe --runtime='other lua' -o 'other lua' -").err
    expect(shell.run("luac --bundle --runtime app -"), Outcome(1, "", "luac: '--runtime' needs '--exe'\n"))
    assert "missing" in shell.run("luac --exe --runtime missing -").err


@in_versions("5.4")
def test_a_runtime_must_be_a_plain_lua_of_this_release(shell):
    lua, release = own_lua(shell), release_of(shell)
    start = f"'--exe' copies the 'lua' of Perigee {release}, and runtime "
    later = lua.replace(RELEASE_MARK + release.encode() + b"\0", RELEASE_MARK + release.encode() + b"1")
    expect(refusal(shell, later), f"{start}is that of {release}1")
    expect(refusal(shell, gzip.decompress((STORED / "executable-5.4.gz").read_bytes())), start + "is of an earlier release")
    for other in (b"", b"text", (shell.commands / "luac").read_bytes()):
        expect(refusal(shell, other), start + "is another program")
    shell.output("$luac --exe -o made -")
    expect(refusal(shell, (shell.folder / "made").read_bytes()), "'--exe' copies a plain 'lua', and runtime holds a program already")
    expect(refusal(shell, lua[: lua.index(RELEASE_MARK) + 40]), "runtime is damaged")


@in_versions("5.4")
def test_a_runtime_takes_no_c_module_of_another_system(shell):
    build_c_module(shell, "a.so", "A", "a", flags="-Wl,--no-as-needed -lc")
    lua, library = own_lua(shell), (shell.folder / "a.so").read_bytes()
    here = "Linux on " + ("x86-64" if lua[18] == 62 else "arm64")
    for module, system in ((library[:18] + b"\2" + library[19:], "Linux on another processor with glibc"),
                           (library.replace(b"libc.so.6\0", b"libc.so\0\0\0"), f"{here} with musl"),
                           (pe_file(b"", flags=0x2022), "Windows on x86-64")):  # fmt: skip
        shell.write("a.so", module)
        expect(refusal(shell, lua, "require 'a'"), f"the C module ./a.so is for {system}, and the executable for "
                                                   f"{here} with glibc; LUA_CPATH says where to look for another")  # fmt: skip
    shell.write("a.so", library)
    assert f"./a.so is for {here} with glibc, and the executable for Windows" in refusal(shell, windows_lua(shell), "require 'a'")


@in_versions("5.4")
def test_a_runtime_for_windows_gets_a_section_with_the_archive_and_a_dll(shell):
    build_c_module(shell, "a.so", "A", "a")
    library = pe_file(b"", flags=0x2022, imports=(b"KERNEL32.dll", b"lua54.dll", b"zlib1.dll"))
    shell.write("a.dll", library)
    shell.write("lua.exe", windows_lua(shell))
    expect(shell.run("luac --exe --runtime lua.exe -o app.exe -", stdin="require 'a'"),
           Outcome(0, "", "luac: the C module 'a' needs zlib1.dll, which must be installed where the program runs\n"))  # fmt: skip
    program = (shell.folder / "app.exe").read_bytes()
    archive = archive_of(program)
    expect(entries_of(archive)[1], (1, 0, b"a", b"./a.dll", library))
    name, size, address, size_in_file, offset = struct.unpack_from("<8s4I", program, 368)
    expect((name, address, offset + size_in_file, size_in_file % 512), (b".perigee", 8192, len(program), 0))
    expect(program[offset : offset + size], archive)
    expect(slot_of(program, ARCHIVE_SLOT), (address - (4096 + program.index(ARCHIVE_SLOT) - 1024), size))
    expect(struct.unpack_from("<H72xI", program, 70), (2, 12288))


@in_versions("5.4")
def test_a_runtime_for_windows_that_is_damaged_or_full_is_refused(shell):
    runtime = windows_lua(shell)
    for damaged in (runtime[:-1], runtime[:60] + b"\xff" * 4 + runtime[64:], runtime[:124] + bytes(4) + runtime[128:]):
        expect(refusal(shell, damaged), "runtime is damaged")
    assert "has no room for another section" in refusal(shell, windows_lua(shell, headers_size=400))
