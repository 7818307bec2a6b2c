"""What earlier releases wrote, in tests/fixtures, opens whole."""

import gzip
import re
import shutil
import struct
from pathlib import Path

from shell import ALL_VERSIONS, EARLY_VERSIONS, expect, in_versions
from terminal import CONTROL_P, Repl

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests/fixtures/0.1.0"
STORED_EARLY = ROOT / "tests/fixtures/0.3.0"
MARK = b"Perigee bundle slot 1\x1a\0\0"


def stored(shell, name):
    """The file of the shell's dialect, which stands for V in the name."""
    return (STORED_EARLY if shell.version in EARLY_VERSIONS else STORED) / name.replace("V", shell.version)


def from_source(shell, arguments):
    """What stock Lua prints with the sources, which are then removed."""
    if shell.version == "5.5":
        return (STORED / f"{Path(arguments.split()[0]).stem}-5.5.out").read_text(encoding="utf-8")
    shutil.copytree(STORED / "source", shell.folder / "source")
    shutil.copy(stored(shell, "source/program.lua"), shell.folder / "source")
    output = shell.output(f"cd source && LUA_PATH='./?.lua;./?/init.lua' $lua {arguments}", stock=True)
    shutil.rmtree(shell.folder / "source")
    return output


def stored_executable(shell):
    return gzip.decompress((STORED / f"executable-{shell.version}.gz").read_bytes())


@in_versions(*EARLY_VERSIONS, *ALL_VERSIONS)
def test_a_stored_chunk_runs_with_its_names_and_lines(shell):
    shutil.copy(stored(shell, "program-V.luac"), shell.folder / "old")
    expect(shell.output("lua old x y"), from_source(shell, "program.lua x y"))


@in_versions(*ALL_VERSIONS)
def test_a_stored_stripped_chunk_runs(shell):
    shutil.copy(STORED / f"program-{shell.version}-stripped.luac", shell.folder / "old")
    position = "?:?:" if shell.version == "5.5" else "?:-1:"
    without_names = [f"false\t{position} attempt to index a nil value (upvalue '?')", "nil\t9"]
    expect(shell.output("lua old x y").splitlines(), from_source(shell, "program.lua x y").splitlines()[:-2] + without_names)


@in_versions(*EARLY_VERSIONS)
def test_a_stored_stripped_chunk_of_an_early_dialect_runs(shell):
    shutil.copy(stored(shell, "program-V-stripped.luac"), shell.folder / "old")
    shell.like_stock("$lua old x y")
    expect(shell.output("lua old x y").splitlines()[:-1], from_source(shell, "program.lua x y").splitlines()[:-1])


@in_versions("5.5")
def test_a_stored_chunk_of_5_5_has_its_declarations_and_named_varargs(shell):
    shutil.copy(STORED / "declarations-5.5.luac", shell.folder / "old")
    expect(shell.output("lua old"), from_source(shell, "declarations.lua"))


@in_versions(*EARLY_VERSIONS, *ALL_VERSIONS)
def test_luac_loses_nothing_of_a_stored_chunk(shell):
    for name in ("program-V.luac", "program-V-stripped.luac", "bundle-V.luac"):
        old = stored(shell, name).read_bytes()
        shell.write("old", old)
        shell.output(f"luac {'-s' if 'stripped' in name else ''} -o new old")
        expect((shell.folder / "new").read_bytes(), old, name)


@in_versions(*EARLY_VERSIONS, *ALL_VERSIONS)
def test_a_stored_bundle_runs_with_all_its_modules(shell):
    shutil.copy(stored(shell, "bundle-V.luac"), shell.folder / "old")
    expect(shell.output("lua old bread milk"), from_source(shell, "main.lua bread milk"))


@in_versions(*ALL_VERSIONS)
def test_the_manuals_recipe_takes_the_program_out_of_a_stored_executable(shell):
    shell.write("app", stored_executable(shell))
    shell.write("recipe.lua", re.findall(r"```lua\n(.*?)```", (ROOT / "docs/bundles.md").read_text(), re.DOTALL)[-1])
    expect(shell.output("$lua recipe.lua && lua app.luac bread milk"), from_source(shell, "main.lua bread milk"))


@in_versions(*ALL_VERSIONS)
def test_lua_reads_the_slot_of_a_stored_executable(shell):
    old = stored_executable(shell)
    offset, size = struct.unpack_from("<QQ", old, old.index(MARK) + len(MARK))
    runtime = (shell.commands / "lua").read_bytes()
    filled = runtime.replace(MARK + bytes(16), MARK + struct.pack("<QQ", len(runtime), size), 1)
    shell.write("app", filled + old[offset:])
    expect(shell.output("chmod +x app && ./app bread milk"), from_source(shell, "main.lua bread milk"))


def counts_in(lcov):
    """The count of each line, function and branch, by its file, its kind and its name or numbers."""
    counts = {}
    for record in lcov.split("end_of_record\n")[:-1]:
        file = re.search(r"(?m)^SF:(.*)", record)[1]
        for pattern in (r"(DA):(?P<item>\d+),(?P<count>\d+)", r"(FNDA):(?P<count>\d+),(?P<item>.*)",
                        r"(BRDA):(?P<item>.*),(?P<count>\d+)$"):
            for found in re.finditer("(?m)^" + pattern, record):
                counts[file, found[1], found["item"]] = int(found["count"])
    return counts


@in_versions("5.4")
def test_a_run_adds_its_counts_to_a_stored_lcov_file(shell):
    shutil.copytree(STORED / "source", shell.folder / "project")
    old = (STORED / "lcov.info").read_text().replace("/tmp/project", str(shell.folder.resolve() / "project"))
    shell.write("project/lcov.info", old)
    shell.output("cd project && $lua --coverage=lcov.info main.lua bread milk 2> /dev/null")
    stored, merged = counts_in(old), counts_in(shell.read("project/lcov.info"))
    expect(len(stored), 14)
    for item, count in stored.items():
        expect(merged.get(item), 2 * count, item)


def test_every_entry_of_a_stored_history_is_recalled(shell):
    old = (STORED / "history").read_text(encoding="utf-8")
    history = shell.folder / ".local/state/perigee/history"
    history.parent.mkdir(parents=True)
    history.write_text(old, encoding="utf-8")
    with Repl(shell) as repl:
        # Each one that is run becomes the newest, so the next is again the fourth from the end.
        outputs = [repl.enter(CONTROL_P * 4) for _ in range(4)]
    expect(outputs, ["42\n", '"é\\n\\\\r"\n', "1\tof 2\n2\tof 2\n", "4\n"])
    expect(history.read_text(encoding="utf-8"), old + old.partition("\n")[2])
