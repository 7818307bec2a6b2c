#!/usr/bin/env python3
"""Checks the encoder against binutils: run.py ENCODINGS GLIBC TOOL_PREFIX"""

import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ENCODINGS, GLIBC, TOOL_PREFIX = sys.argv[1:]


class Encoder(unittest.TestCase):
    def test_every_instruction_is_what_the_assembler_makes_of_its_text(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        listing = subprocess.check_output(["qemu-aarch64", "-L", GLIBC, ENCODINGS], text=True)
        cases = [line.split(" ", 1) for line in listing.splitlines()]
        (folder / "all.s").write_text("".join(f"{text}\n" for _, text in cases))
        subprocess.check_call([TOOL_PREFIX + "as", "-march=armv8-a", "all.s", "-o", "all.o"], cwd=folder)
        subprocess.check_call([TOOL_PREFIX + "objcopy", "-O", "binary", "-j", ".text", "all.o", "all.bin"], cwd=folder)
        words = [f"{word:08x}" for (word,) in struct.iter_unpack("<I", (folder / "all.bin").read_bytes())]
        self.assertEqual([(*case, word) for case, word in zip(cases, words, strict=True) if case[0] != word][:10], [])
        self.assertEqual(sum(text.startswith("fmov d5,") for _, text in cases), 256)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
