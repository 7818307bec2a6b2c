"""The file that luac --exe writes, and how it starts."""

import gzip
import platform
import shutil
import struct
from pathlib import Path

from shell import Outcome, expect, in_versions
from test_bundles import write_sources

STORED = Path(__file__).resolve().parents[1] / "fixtures/0.2.0"
BUNDLE_SLOT = b"Perigee bundle slot 1\x1a\0\0"
ARCHIVE_SLOT = b"Perigee bundle slot 2\x1a\0\0"
ARCHIVE = b"Perigee archive 1\x1a\0\0"
DAMAGED = "./app: cannot read the bundled program: the executable is damaged or was cut short\n"
LOADER = "$(ldd ./app | grep -o '/[^ ]*ld-linux[^ ]*' | tail -n 1)"
OUTPUT = "module\tscript\tdata\tdirectory\n"


def build_with_everything(shell, folder="src", options="--data assets"):
    """An executable `app` with an entry of each kind, which prints OUTPUT."""
    write_sources(shell, {f"{folder}/{name}": text for name, text in {
        "main.lua": """print(require 'm', dofile 'conf.lua', io.open(arg[0]:match('.*/') .. 'assets/text'):read(),
                             require 'lfs'.attributes('.').mode)""",
        "m.lua": "return 'module'", "conf.lua": "return 'script'", "assets/text": "data\n" * 5000}.items()})  # fmt: skip
    shell.output(f"cd {folder} && $luac --exe {options} -o ../app main.lua && rm -r ../{folder}")
    return (shell.folder / "app").read_bytes()


def slot_of(program, mark):
    return struct.unpack_from("=QQ", program, program.index(mark) + len(mark))


def archive_of(program):
    """It is the last thing in the file that starts and ends with its mark."""
    end = program.rindex(ARCHIVE) + len(ARCHIVE)
    return program[end - slot_of(program, ARCHIVE_SLOT)[1] : end]


def entries_of(archive):
    """Reads it by the manual."""
    rest = memoryview(archive)

    def take(size):
        nonlocal rest
        taken, rest = rest[:size], rest[size:]
        return bytes(taken)

    def number(size):
        return int.from_bytes(take(size), "little")

    expect(take(20), ARCHIVE)
    rows = [(number(1), number(2), take(number(4)), take(number(4)), number(8)) for _ in range(number(4))]
    entries = [(*row[:4], take(row[4])) for row in rows]
    expect(bytes(rest), ARCHIVE)
    return entries


def test_a_bundled_executable_passes_every_argument_and_needs_no_setting(shell):
    write_sources(shell, {"main.lua": "print(arg[-1], arg[0], #arg, ...) print(io.read()) os.exit(5)", "lua5.3": "not executable"})
    shell.output("$luac --exe -o lua5.3 main.lua")
    outcome = shell.run("env -i LUA_INIT='error()' ./lua5.3 --help -e '' -- -", stdin="input\n")
    expect(outcome, Outcome(5, "nil\t./lua5.3\t5\t--help\t-e\t\t--\t-\ninput\n"))


def test_a_bundled_executable_needs_our_lua_beside_luac(shell):
    shell.write("main.lua", "print('hello')")
    shell.output('mkdir bin && cp "$(command -v luac)" bin/')
    assert "'--exe' copies Perigee's 'lua', which is not in " in shell.run("bin/luac --exe -o app main.lua").err
    assert "is another program" in shell.run("cp /bin/true bin/lua && bin/luac --exe -o app main.lua").err
    expect(shell.output('cp "$(command -v lua)" bin/ && bin/luac --exe -o app main.lua && rm -r bin && ./app'), "hello\n")


def test_a_bundled_executable_has_the_documented_format(shell):
    write_sources(shell, {"main.lua": "dofile 'conf.lua' require 'lfs'", "conf.lua": "-- conf", "assets/text": "data"})
    library = shell.output("""$lua -e 'io.write(package.searchpath("lfs", package.cpath))'""")
    shell.output("chmod 750 assets && chmod 604 assets/text && $luac --exe --data assets -o app main.lua")
    shell.run("$luac --bundle -o app.luac main.lua")
    program, chunk = ((shell.folder / name).read_bytes() for name in ("app", "app.luac"))
    expect(entries_of(archive_of(program)), [
        (0, 0, b"", b"", chunk), (1, 0, b"lfs", library.encode(), Path(library).read_bytes()),
        (2, 0, b"conf.lua", b"", b"-- conf"), (4, 0o750, b"assets", b"", b""), (3, 0o604, b"assets/text", b"", b"data")])  # fmt: skip
    offset, size = slot_of(program, BUNDLE_SLOT)
    assert program[offset : offset + size] == chunk
    shell.output("objcopy --dump-section .perigee=archive app copy")
    assert (shell.folder / "archive").read_bytes() == archive_of(program)


def test_a_bundled_executable_survives_strip(shell):
    build_with_everything(shell)
    as_debian_does = "strip --remove-section=.comment --remove-section=.note app && objcopy --add-gnu-debuglink whole app"
    shell.output("cp app whole")
    for command in ("strip app", "strip --strip-debug app && strip --strip-unneeded app", as_debian_does):
        expect(shell.output(f"cp whole app && {command} && ! cmp -s whole app && ./app"), OUTPUT, command)


def test_a_bundled_executable_can_be_made_of_a_stripped_lua(shell):
    shell.write("main.lua", "print('hello')")
    shell.output('mkdir bin && cp "$(command -v luac)" "$(command -v lua)" bin/ && strip bin/lua')
    expect(shell.output("bin/luac --exe -o app main.lua && ./app && strip app && ./app"), "hello\n" * 2)


def test_a_bundled_executable_and_luac_run_through_the_dynamic_loader(shell):
    build_with_everything(shell)
    expect(shell.output(f"{LOADER} ./app"), OUTPUT)
    expect(shell.output(f'{LOADER} "$(command -v luac)" --exe -o other - && ./other', stdin="print(1)"), "1\n")


def test_a_lua_with_only_its_first_slot_filled_runs_through_the_dynamic_loader(shell):
    shell.output("$luac -", stdin="print(...)")
    chunk, runtime = (shell.folder / "luac.out").read_bytes(), (shell.commands / "lua").read_bytes()
    shell.write("app", runtime.replace(BUNDLE_SLOT + bytes(16), BUNDLE_SLOT + struct.pack("=QQ", len(runtime), len(chunk))) + chunk)
    expect(shell.output(f"chmod +x app && {LOADER} ./app -v"), "-v\n")
    expect(shell.run("truncate -s -1 app && ./app"), Outcome(1, "", DAMAGED))


def test_a_bundled_executable_that_is_damaged_says_so(shell):
    program = build_with_everything(shell)
    archive = archive_of(program)
    start = program.rindex(archive)
    cut = [program[:end] for end in (start, start + 100, start + len(archive) - 10000, start + len(archive) - 10)]
    # The mark, the count, and the first entry's kind and sizes.
    changed = [program[: start + offset] + b"\xff" + program[start + offset + 1 :] for offset in (0, 23, 24, 30, 34, 42)]
    for damaged in cut + changed:
        shell.write("app", damaged)
        expect(shell.run("./app"), Outcome(1, "", DAMAGED))


def test_a_bundled_executable_has_the_same_bytes_for_the_same_input(shell):
    names = [f"assets/{number}" for number in range(20)]
    write_sources(shell, {f"one/{name}": name for name in names} | {f"another/{name}": name for name in reversed(names)})
    shell.output("touch -d 2001-01-01 another/assets/*")
    first = build_with_everything(shell, "one", "--data assets --data m.lua")
    assert first == build_with_everything(shell, "another", '--data "$PWD/m.lua" --data ./assets/ --data assets/7')


@in_versions("5.4")
def test_lua_reads_the_archive_of_a_stored_executable(shell):
    old = archive_of(gzip.decompress((STORED / "executable-5.4.gz").read_bytes()))
    program = build_with_everything(shell)
    distance, size = slot_of(program, ARCHIVE_SLOT)
    program = program.replace(archive_of(program), old.ljust(size))
    shell.write("app", program.replace(struct.pack("=QQ", distance, size), struct.pack("=QQ", distance, len(old)), 1))
    shutil.copytree(STORED / "source", shell.folder / "source")
    # The stored C module is for one processor.
    argument = "with-c" if platform.machine() == "x86_64" else ""
    expected = shell.output(f"""cd source && cc -shared -fPIC -I/usr/include/lua5.4 -o stamp.so stamp.c &&
                                $lua ./main.lua {argument} && rm -r ../source""", stock=True)
    expect(shell.output(f"./app {argument}"), expected)
