"""Running Windows programs under Wine, in a prefix of their own."""

import os
import shlex
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


@contextmanager
def wine_session() -> Iterator[None]:
    """Keeps Wine's server up meanwhile, since each start of it takes seconds. A WINEPREFIX that is set is the caller's."""
    os.environ |= {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=", "LC_ALL": "C.UTF-8"}
    for name in [name for name in os.environ if name.startswith("LUA_") or name == "DISPLAY"]:
        del os.environ[name]
    if "WINEPREFIX" in os.environ:
        yield
        return
    with tempfile.TemporaryDirectory() as prefix:
        os.environ["WINEPREFIX"] = prefix
        # Wine's services would keep a pipe open.
        nothing = subprocess.DEVNULL
        try:
            for command in (["wineserver", "--persistent"], ["wine", "wineboot", "--init"]):
                subprocess.run(command, stdin=nothing, stdout=nothing, stderr=nothing, timeout=300, check=True)
            yield
        finally:
            subprocess.run(["wineserver", "--kill"], check=False)
            subprocess.run(["wineserver", "--wait"], check=False)
            del os.environ["WINEPREFIX"]


def unpack_package(build: Path, folder: Path) -> Path:
    """Makes the zip of a finished build, and gives the folder that it unpacks to."""
    subprocess.run([ROOT / "scripts/package", "--from", build, folder], stdout=subprocess.DEVNULL, check=True)
    [archive] = folder.glob("perigee-*-windows-x86_64.zip")
    with zipfile.ZipFile(archive) as contents:
        contents.extractall(folder)
    return archive.with_suffix("")


def unix_command_for(program: Path, folder: Path, strips_returns: bool = False) -> Path:
    """Writes a script that runs the program, and that may give its output the line ends of Linux."""
    script = folder / program.stem
    ending = r" | sed 's/\r$//'" if strips_returns else ""
    script.write_text(f'#!/usr/bin/env bash\nset -o pipefail\nwine {shlex.quote(str(program))} "$@"{ending}\n')
    script.chmod(0o755)
    return script
