"""Usage: test_corpus.py LUA

The corpus's list, its drivers and the commands that run them, without the checkouts and without timing anything.
"""

import shutil
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts"))

from support.benchmarks.corpus import DRIVERS, HALVES, programs

LUA = str(Path(sys.argv.pop(1)).absolute())
PROGRAMS = programs()
BY_NAME = {program.name: program for program in PROGRAMS}


def run(*words, **options):
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False, **options)
    return done.returncode, done.stdout


class List(unittest.TestCase):
    def test_it_has_thirty_programs_or_more_with_no_name_author_or_folder_twice(self):
        self.assertGreaterEqual(len(PROGRAMS), 30)
        for column in zip(*((program.name, *program.repository.split("/")) for program in PROGRAMS)):
            self.assertEqual([value for value, count in Counter(column).items() if count > 1], [])

    def test_each_row_is_well_formed(self):
        for program in PROGRAMS:
            self.assertRegex(f"{program.repository} {program.commit} {program.checksum}", r"^\S+/\S+ [0-9a-f]{40} \d+$")
            self.assertLessEqual(program.not_on, {"5.1", "5.2", "5.3", "5.5", "luajit"})

    def test_the_halves_have_as_many_of_each_kind(self):
        tuning, control = (Counter(program.kind for program in PROGRAMS if program.half == half) for half in HALVES)
        self.assertEqual(tuning, control)

    def test_rows_and_drivers_match(self):
        self.assertEqual({DRIVERS / program.half / f"{program.name}.lua" for program in PROGRAMS},
                         {path for half in HALVES for path in (DRIVERS / half).iterdir()})

    def test_the_manual_names_every_program(self):
        manual = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
        self.assertEqual([name for name in BY_NAME if f"`{name}`" not in manual], [])


class Drivers(unittest.TestCase):
    def test_every_file_compiles(self):
        source = "".join(f"assert(loadfile [[{path}]])\n" for path in DRIVERS.rglob("*.lua")) + "print 'compiled'"
        for dialect in "5.3", "5.4", "5.5":
            self.assertEqual(run(LUA, "--std", dialect, "-", input=source), (0, "compiled\n"))

    def evaluate(self, source):
        status, output = run(LUA, "-e", f"package.path = './?.lua' {source}", cwd=DRIVERS)
        self.assertEqual(status, 0, output)
        return output.strip()

    def checksum(self, value):
        return self.evaluate(f"local sum = require 'support.checksum' sum.value({value}) print(sum.result())")

    def test_a_checksum_depends_on_all_of_the_data_and_not_on_the_order_of_keys(self):
        self.assertEqual(self.checksum("{1, a = 'x', b = {true}}"), self.checksum("{b = {true}, a = 'x', 1.0}"))
        values = ["{1, 2}", "{2, 1}", "{1, 2.5}", "{a = 1}", "{b = 1}", "{{1}, 2}", "true", "false", "'ab'", "'ba'"]
        self.assertEqual(len({self.checksum(value) for value in values}), len(values))

    def test_unordered_text_counts_bytes_and_not_their_positions(self):
        source = "local sum = require 'support.checksum' sum.unordered_text '{}' print(sum.result())"
        ab, ba, ac = (self.evaluate(source.format(text)) for text in ("ab", "ba", "ac"))
        self.assertEqual(ab, ba)
        self.assertNotEqual(ab, ac)

    def test_a_listing_is_assembled_with_its_labels(self):
        listing = "top: 01 <end >end +end ; 99\n +top end:"
        self.assertEqual(self.evaluate(f"print(table.concat(require 'support.assemble'(0x200, [[{listing}]]), ' '))"),
                         "1 7 2 2 7 1 249")


class Commands(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="a corpus ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def checkout(self, name):
        path = BY_NAME[name].checkout(self.folder)
        path.mkdir()
        return path

    def check(self, command, *names):
        return run(ROOT / "scripts/speed", command, "--corpus", self.folder, "--check", "--only", *names)

    def impostor(self, version):
        """An interpreter that claims this version, and prints $ANSWER for any job."""
        path = self.folder / "impostor"
        path.write_text(f'#!/bin/sh\nif [ "$1" = -e ]; then printf {version}; else echo "$ANSWER"; fi\n')
        path.chmod(0o755)
        return f"'{path}'"

    def test_bench_names_each_missing_checkout_with_its_commit(self):
        self.checkout("lzw")
        status, output = run(ROOT / "scripts/bench", "--corpus", self.folder)
        self.assertEqual(status, 1)
        for program in PROGRAMS:
            self.assertEqual(f"github.com/{program.repository} at {program.commit}" in output, program.name != "lzw")

    @unittest.skipUnless(shutil.which("git"), "needs git")
    def test_a_checkout_at_another_commit_is_refused(self):
        git = ["git", "-C", self.checkout("lzw"), "-c", "user.name=test", "-c", "user.email=test@example.com"]
        for words in ["init"], ["commit", "--allow-empty", "--no-gpg-sign", "-m", "other"]:
            self.assertEqual(run(*git, *words)[0], 0)
        status, output = self.check("sh", "lzw")
        self.assertEqual(status, 1)
        self.assertRegex(output, rf"lualzw +at [0-9a-f]{{10}} +github.com/Rochet2/lualzw at {BY_NAME['lzw'].commit}")

    def test_a_job_passes_only_with_its_recorded_checksum(self):
        self.checkout("lzw")
        right, lua = BY_NAME["lzw"].checksum, self.impostor("5.4")
        status, output = self.check(f"ANSWER={right} {lua}", "lzw")
        self.assertEqual((status, output.split()), (0, ["lzw", "ok"]))
        status, output = self.check(f"ANSWER=7 {lua}", "lzw")
        self.assertEqual(status, 1)
        self.assertIn(f"printed '7', but stock Lua prints {right}", output)

    def test_a_driver_runs_the_program_in_the_checkout(self):
        (self.checkout("lzw") / "lualzw.lua").write_text("error 'this is the checkout'")
        status, output = self.check(f"'{LUA}'", "lzw")
        self.assertEqual(status, 1)
        self.assertIn("this is the checkout", output)

    def test_a_program_is_left_out_where_it_is_known_not_to_run(self):
        self.checkout("lzw")
        self.checkout("bigint")
        status, output = self.check(f"ANSWER={BY_NAME['lzw'].checksum} {self.impostor('5.1')}", "lzw", "bigint")
        self.assertEqual(status, 0)
        self.assertRegex(output, r"^bigint +left out: it does not run on 5.1\nlzw +ok\n$")

    def test_a_misspelt_name_is_an_error(self):
        self.assertEqual(self.check("sh", "lzw", "lwz"), (1, "no job by that name: lwz\n"))


if __name__ == "__main__":
    unittest.main()
