"""What earlier releases wrote, in tests/fixtures, opens whole."""

import gzip
import re
import shutil
import struct
from pathlib import Path

from shell import expect
from terminal import CONTROL_P, Repl

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests/fixtures/0.1.0"
MARK = b"Perigee bundle slot 1\x1a\0\0"


def from_source(shell, arguments):
    """What stock Lua prints with the sources, which are then removed."""
    shutil.copytree(STORED / "source", shell.folder / "source")
    output = shell.output(f"cd source && $lua {arguments}", stock=True)
    shutil.rmtree(shell.folder / "source")
    return output


def stored_executable(shell):
    return gzip.decompress((STORED / f"executable-{shell.version}.gz").read_bytes())


def test_a_stored_chunk_runs_with_its_names_and_lines(shell):
    shutil.copy(STORED / f"program-{shell.version}.luac", shell.folder / "old")
    expect(shell.output("lua old x y"), from_source(shell, "program.lua x y"))


def test_a_stored_stripped_chunk_runs(shell):
    shutil.copy(STORED / f"program-{shell.version}-stripped.luac", shell.folder / "old")
    without_names = ["false\t?:-1: attempt to index a nil value (upvalue '?')", "nil\t9"]
    expect(shell.output("lua old x y").splitlines(), from_source(shell, "program.lua x y").splitlines()[:-2] + without_names)


def test_luac_loses_nothing_of_a_stored_chunk(shell):
    for name in ("program-V.luac", "program-V-stripped.luac", "bundle-V.luac"):
        old = (STORED / name.replace("V", shell.version)).read_bytes()
        shell.write("old", old)
        shell.output(f"luac {'-s' if 'stripped' in name else ''} -o new old")
        expect((shell.folder / "new").read_bytes(), old, name)


def test_a_stored_bundle_runs_with_all_its_modules(shell):
    shutil.copy(STORED / f"bundle-{shell.version}.luac", shell.folder / "old")
    expect(shell.output("lua old bread milk"), from_source(shell, "main.lua bread milk"))


def test_the_manuals_recipe_takes_the_program_out_of_a_stored_executable(shell):
    shell.write("app", stored_executable(shell))
    shell.write("recipe.lua", re.findall(r"```lua\n(.*?)```", (ROOT / "docs/bundles.md").read_text(), re.DOTALL)[-1])
    expect(shell.output("$lua recipe.lua && lua app.luac bread milk"), from_source(shell, "main.lua bread milk"))


def test_lua_reads_the_slot_of_a_stored_executable(shell):
    old = stored_executable(shell)
    offset, size = struct.unpack_from("<QQ", old, old.index(MARK) + len(MARK))
    runtime = (shell.commands / "lua").read_bytes()
    filled = runtime.replace(MARK + bytes(16), MARK + struct.pack("<QQ", len(runtime), size), 1)
    shell.write("app", filled + old[offset:])
    expect(shell.output("chmod +x app && ./app bread milk"), from_source(shell, "main.lua bread milk"))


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
