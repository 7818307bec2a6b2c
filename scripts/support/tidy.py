"""Runs clang-tidy over every C++ file, or over those under the given paths. The build only supplies the flags.

Nearly all of clang-tidy's time goes into the headers, so the files of one folder that have the same flags are checked
as one translation unit. Where their private names clash, the files concerned move to a unit of their own.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE_FOLDERS = ("cmd", "compiler", "tests", "vm")
C_HEADERS = ROOT / "vm/capi/include"  # Lua's C API, which fixes their names and macros
WINDOWS_SOURCES = ROOT / "vm/platform/windows"  # read with the headers of MinGW
BUILT_FOR_EACH_DIALECT = ROOT / "vm/capi/library_flavor.cpp"  # its neighbours need the headers of 5.4
API_INCLUDE = re.compile(r"\blua\.hpp\b|#include <lua\.h>")
UNITY_PART = re.compile(r"^#include ?<(.+)>$", re.MULTILINE)
ERROR = re.compile(r"^(\S+?):\d+:\d+: (?:fatal )?error:", re.MULTILINE)


@dataclass(frozen=True)
class Unit:
    files: tuple[Path, ...]
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Checker:
    build: Path
    clang: str
    clang_tidy: str

    def run(self, command: list[str], unit: Unit) -> subprocess.CompletedProcess[str]:
        with tempfile.NamedTemporaryFile("w", suffix=".cpp") as source:
            source.writelines(f'#include "{file}"\n' for file in unit.files)
            source.flush()
            separator = ["--"] if command[0] == self.clang_tidy else []
            return subprocess.run([*command, source.name, *separator, *unit.flags, "-w"], cwd=self.build,
                                  capture_output=True, text=True, errors="replace", check=False)

    def separate_clashes(self, unit: Unit) -> list[Unit]:
        if len(unit.files) == 1:
            return [unit]
        parsed = self.run([self.clang, "-fsyntax-only", "-ferror-limit=0"], unit)
        if parsed.returncode == 0:
            return [unit]
        blamed = {Path(name) for name in ERROR.findall(parsed.stderr)}
        moved = tuple(file for file in unit.files[1:] if file in blamed) or unit.files[1::2]
        kept = tuple(file for file in unit.files if file not in moved)
        return [part for files in (kept, moved) for part in self.separate_clashes(replace(unit, files=files))]

    def findings(self, unit: Unit) -> list[str]:
        done = self.run([self.clang_tidy, "--quiet", f"--config-file={ROOT / '.clang-tidy'}"], unit)
        if done.returncode == 0:
            return []
        return re.split(r"(?m)^(?=\S+:\d+:\d+: error:)", done.stdout or done.stderr or f"{unit.files[0]}: crashed\n")


def parsing_flags(command: str) -> tuple[str, ...]:
    """The flags that change what a file means, without each target's private folder."""
    words = shlex.split(command)
    flags: list[str] = []
    for previous, word in zip(words, words[1:]):
        if previous in ("-isystem", "-include"):
            flags += [previous, word]
        elif re.match(r"-(I|D|U|std=|m|isystem.)", word) and not word.endswith(".p"):
            flags.append(word)
    return tuple(flags)


def compiled_files(build: Path) -> dict[Path, tuple[str, ...]]:
    """The flags of each source file that the build compiles, by itself or as part of a unity file."""
    flags: dict[Path, tuple[str, ...]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        file = Path(entry["directory"], entry["file"]).resolve()
        is_unity = file.is_relative_to(build) and "-unity" in file.name
        for name in UNITY_PART.findall(file.read_text(encoding="utf-8")) if is_unity else [file]:
            flags.setdefault(Path(entry["directory"], name).resolve(), parsing_flags(entry["command"]))
    return flags


def files_under(paths: list[Path], suffixes: tuple[str, ...]) -> list[Path]:
    files = (file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*") if file.suffix in suffixes)
    return sorted(file for file in files if any(map(file.is_relative_to, paths)) and C_HEADERS not in file.parents)


def borrowed_flags(file: Path, flags: dict[Path, tuple[str, ...]]) -> tuple[str, ...]:
    """For a header, or a source that the build leaves out: those of the nearest source, or the fullest of several."""
    if file.is_relative_to(WINDOWS_SOURCES):
        return ("--target=x86_64-w64-mingw32", "-std=c++20", f"-I{ROOT}")
    # A host or a module needs the headers of the C API.
    if API_INCLUDE.search(file.read_text(encoding="utf-8")) and not file.is_relative_to(C_HEADERS.parent):
        file = ROOT / "tests" / "capi" / file.name
    lenders = (source for source in flags if source != BUILT_FOR_EACH_DIALECT)
    return flags[max(lenders, key=lambda source: (len(os.path.commonpath([source, file])),
                                                  source.with_suffix("") == file.with_suffix(""), len(flags[source])))]


def units_of(build: Path, paths: list[Path]) -> list[Unit]:
    flags = {file: its_flags for file, its_flags in compiled_files(build).items() if file.suffix == ".cpp"}
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = defaultdict(list)
    for file in files_under(paths, (".cpp",)) + files_under(paths, (".h", ".hpp")):
        groups[file.parent, flags.get(file) or borrowed_flags(file, flags)].append(file)
    return [Unit(tuple(files), its_flags) for (_, its_flags), files in groups.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--clang", required=True)
    parser.add_argument("--clang-tidy", required=True)
    parser.add_argument("paths", type=Path, nargs="*", default=[ROOT])
    options = parser.parse_args()

    checker = Checker(options.build.resolve(), options.clang, options.clang_tidy)
    folders = units_of(checker.build, [path.resolve() for path in options.paths])
    if not folders:
        sys.exit("there is no C++ file there")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        units = [unit for parts in pool.map(checker.separate_clashes, folders) for unit in parts]
        units.sort(key=lambda unit: -len(unit.files))
        findings = sorted({finding for found in pool.map(checker.findings, units) for finding in found if finding})
    print(*findings, sep="", end="")
    print(f"clang-tidy: {sum(len(unit.files) for unit in units)} files in {len(units)} units, {len(findings)} findings")
    sys.exit(1 if findings else 0)


if __name__ == "__main__":
    main()
