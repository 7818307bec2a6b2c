#!/usr/bin/env python3
"""Runs generated programs on lua.exe under Wine and on a `lua` for Linux, and reports as TAP."""

import argparse
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from wine import ROOT, unix_command_for, wine_session

sys.path.insert(0, str(ROOT / "tests/differential"))
from run import BATCH_SIZE, DIALECTS, GENERATORS, WEIGHTS, Comparison  # noqa: E402


@dataclass(frozen=True)
class AgainstLinux(Comparison):
    linux_command: list[str]

    @property
    def stock(self) -> list[str]:
        return self.linux_command


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("windows_lua", type=Path)
    parser.add_argument("linux_lua", help="Perigee's, or stock Lua's if there is one dialect and --stock is given")
    parser.add_argument("--stock", action="store_true")
    parser.add_argument("--std", nargs="+", default=["5.4"])
    # The programs of `pack` print the size of a `long`.
    parser.add_argument("--only", choices=GENERATORS, nargs="+", default=[name for name in GENERATORS if name != "pack"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=100, help="programs for each generator and dialect; fewer of the largest")
    parser.add_argument("--stretch", type=float, default=1, help="makes the programs with hot code run longer")
    options = parser.parse_args()

    jobs = [(dialect, name) for dialect in options.std for name in options.only if dialect in DIALECTS.get(name, [dialect])]
    print(f"1..{len(jobs)}")
    agreed = failed = 0
    with wine_session(), tempfile.TemporaryDirectory() as folder:
        windows_lua = str(unix_command_for(options.windows_lua.resolve(), Path(folder), strips_returns=True))
        for dialect, name in jobs:
            comparison = AgainstLinux(subject=[windows_lua, "--std", dialect], dialect=dialect, generator=name, timeout=600,
                                      stretch=options.stretch, is_stripped=False, is_against_interpreter=False,
                                      linux_command=[options.linux_lua, *([] if options.stock else ["--std", dialect])])
            weight = WEIGHTS.get(name, 1)
            seeds = range(options.seed, options.seed + max(options.count // weight, 1))
            batches = (seeds[start:start + BATCH_SIZE // weight] for start in range(0, len(seeds), BATCH_SIZE // weight))
            if failure := next(filter(None, map(comparison.first_failure, batches)), None):
                failed += 1
                print(f"not ok - {name} in {dialect}: seed {failure[0]} differs")
                print(re.sub(r"(?m)^", "# ", comparison.difference(failure[1])), flush=True)
            else:
                agreed += len(seeds)
                print(f"ok - {name} in {dialect}: seeds {seeds[0]} to {seeds[-1]} agree", flush=True)
    print(f"# {agreed} programs agree")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
