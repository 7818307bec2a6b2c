"""Reads the LCOV that `lua --coverage` writes, and holds it to the rules that genhtml has had since lcov 2.1."""

import re
from collections import Counter
from pathlib import Path

from shell import Shell


def fields(record: list[str], tag: str) -> list[list[str]]:
    return [line.partition(":")[2].split(",") for line in record if line.startswith(tag + ":")]


def line_counts(record: list[str]) -> dict[int, int]:
    return {int(line): int(count) for line, count in fields(record, "DA")}


def calls(record: list[str]) -> dict[str, int]:
    return {name: int(count) for count, name in fields(record, "FNDA")}


def inconsistencies(path: str, record: list[str]) -> list[str]:
    lines, functions, branches = line_counts(record), fields(record, "FN"), fields(record, "BRDA")
    last_line = len(Path(path).read_bytes().splitlines())
    taken: Counter[int] = Counter()
    outcomes: dict[tuple[str, str], list[str]] = {}
    for line, test, _, count in branches:
        taken[int(line)] += int(count.replace("-", "0"))
        outcomes.setdefault((line, test), []).append(count)
    totals = {"LF": len(lines), "LH": sum(count > 0 for count in lines.values()),
              "FNF": len(functions), "FNH": sum(count > 0 for count in calls(record).values()),
              "BRF": len(branches), "BRH": sum(branch[3] not in "-0" for branch in branches)}  # fmt: skip

    found = [f"line {line} is not in the file" for line in lines if not 1 <= line <= last_line]
    found += [f"function {name} has no DA" for line, name in functions if int(line) not in lines]
    found += [f"the branches of line {line} have no DA" for line in taken if line not in lines]
    found += [f"line {line} and its branches disagree" for line in taken if bool(lines.get(line)) != bool(taken[line])]
    found += [f"test {test} has the outcomes {counts}" for test, counts in outcomes.items()
              if len(counts) != 2 or counts.count("-") == 1 or counts == ["0", "0"]]  # fmt: skip
    found += [f"{tag} is not {total}" for tag, total in totals.items() if fields(record, tag) != [[str(total)]]]
    if sorted(name for _, name in functions) != sorted(calls(record)):
        found.append("FN and FNDA do not name each function once")
    if not lines or len(lines) != len(fields(record, "DA")):
        found.append("it has no line, or a line twice")
    return found


def records(shell: Shell, name: str = "out.info") -> dict[str, list[str]]:
    """The lines of each file's one record, by the file's name. Each has to be consistent."""
    found = {}
    for path, text in re.findall(r"(?s)SF:([^\n]*)\n(.*?)end_of_record", shell.read(name)):
        assert Path(path).name not in found, f"{path} has two records"
        assert not inconsistencies(path, text.splitlines()), (path, inconsistencies(path, text.splitlines()))
        found[Path(path).name] = text.splitlines()
    return found
