"""A folder of the compiler or the VM includes only the folders before it, and the VM only the compiler's first three."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^#include "((?:cmd|compiler|tests|vm)/.*)"', re.MULTILINE)
COMPILER = ["compiler/support", "compiler/dialect", "compiler/bytecode", "compiler/syntax", "compiler/codegen"]
VM = ["compiler/support", "compiler/dialect", "compiler/bytecode", "vm/platform", "vm/memory", "vm/object", "vm/gc",
      "vm/runtime", "vm/loader", "vm/interpreter", "vm/jit", "vm/stdlib", "vm/modules", "vm/ffi", "vm", "vm/capi", "vm/tools"]
# The C API makes states for a host, and so hands them the compiler.
EXCEPTIONS = {("vm/capi", "compiler/codegen")}


def layer_of(path):
    return "/".join(path.parent.parts[:2])


def may_include(layer, other):
    order = COMPILER if layer in COMPILER else VM
    return other in order[:order.index(layer) + 1] or (layer, other) in EXCEPTIONS


class Layering(unittest.TestCase):
    def test_the_rule_forbids_looking_up(self):
        self.assertTrue(may_include("vm/gc", "vm/object"))
        self.assertFalse(may_include("vm/object", "vm/gc"))
        self.assertFalse(may_include("vm/runtime", "compiler/syntax"))
        self.assertFalse(may_include("compiler/codegen", "vm/object"))

    def test_every_include_keeps_the_rule(self):
        files = [file for folder in ("compiler", "vm") for file in (ROOT / folder).rglob("*")]
        includes = [(file.relative_to(ROOT), Path(name)) for file in files if file.suffix in (".h", ".cpp")
                    for name in INCLUDE.findall(file.read_text(encoding="utf-8"))]
        self.assertGreater(len(includes), 300)
        self.assertEqual([f"{file} includes {name}" for file, name in includes
                          if not may_include(layer_of(file), layer_of(name))], [])


unittest.main()
