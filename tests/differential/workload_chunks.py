"""Usage: workload_chunks.py LUA LUAC VERSION

The workloads print the same from our chunks on stock Lua, and from stock's chunks on ours, as from their source on
stock Lua. The libraries that they use are chunks too. Reports as TAP.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

WORKLOADS = Path(__file__).resolve().parents[1] / "benchmarks/workloads"
LIBRARIES = Path("/usr/share/lua/5.1")
LIBRARY_FILES = ["pl/*.lua", "luacheck/**/*.lua", "dkjson.lua", "binaryheap.lua"]
ONLY_CHUNKS = """package.searchers[2] = function(name)
  local path = package.searchpath(name, "./?.lua;./?/init.lua")
  return path and assert(loadfile(path, "b"))
end"""


def output(command, folder):
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)
    return done.returncode, done.stdout, done.stderr


def compile_all(luac, folder):
    for root, patterns in ((WORKLOADS, ["*.lua"]), (LIBRARIES, LIBRARY_FILES)):
        for source in (source for pattern in patterns for source in root.glob(pattern)):
            chunk = folder / source.relative_to(root)
            chunk.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run([*luac, "-o", chunk, source], check=True)


def main(lua, luac, version):
    for name in [name for name in os.environ if name.startswith("LUA_")]:
        del os.environ[name]
    programs = sorted(path.name for path in WORKLOADS.glob("*.lua") if path.stem != "common")
    expected = {program: output([f"lua{version}", program], WORKLOADS) for program in programs}
    assert programs and all(code == 0 and printed for code, printed, _ in expected.values()), expected

    directions = [("our", [Path(luac).resolve(), "--std", version], "stock Lua", [f"lua{version}"]),
                  ("stock", [f"luac{version}"], "Perigee", [Path(lua).resolve(), "--std", version])]
    failures = 0
    print(f"1..{4 * len(programs)}")
    for maker, compiler, runner, interpreter in directions:
        for kind, flags in (("whole", []), ("stripped", ["-s"])):
            with tempfile.TemporaryDirectory() as folder:
                compile_all([*compiler, *flags], Path(folder))
                for program in programs:
                    actual = output([*interpreter, "-e", ONLY_CHUNKS, program], folder)
                    agrees = actual == expected[program]
                    failures += not agrees
                    verdict = "ok" if agrees else "not ok"
                    print(f"{verdict} - {program} from {maker} {kind} {version} chunks on {runner}")
                    if not agrees:
                        print(f"# expected {expected[program]}, but got {actual}")
    return 1 if failures else 0


sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
