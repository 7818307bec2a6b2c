"""A folder of the compiler or the VM includes only the folders before it, and the VM only the compiler's first three.

The same holds for the folders of vm/jit, whose modules also form no cycle.
"""

import re
import unittest
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^#include "((?:cmd|compiler|tests|vm)/.*)"', re.MULTILINE)
COMPILER = ["compiler/support", "compiler/dialect", "compiler/bytecode", "compiler/syntax", "compiler/codegen"]
VM = ["compiler/support", "compiler/dialect", "compiler/bytecode", "vm/platform", "vm/memory", "vm/object", "vm/gc",
      "vm/runtime", "vm/loader", "vm/interpreter", "vm/ffi/data", "vm/jit", "vm/stdlib", "vm/modules", "vm/ffi",
      "vm/luajit", "vm", "vm/capi", "vm/tools"]
# These count as one folder, which the JIT may use.
BELOW_FFI_LIBRARY = {"vm/ffi/types", "vm/ffi/parser", "vm/ffi/abi", "vm/ffi/data"}
# The last is vm/jit itself.
JIT = ["settings", "feedback", "ir", "code", "stubs", "backend", "baseline", "builder", "passes", "tiering", ""]
# The C API makes states for a host, and so hands them the compiler.
EXCEPTIONS = {("vm/capi", "compiler/codegen")}


def layer_of(path):
    if path.parent.as_posix() in BELOW_FFI_LIBRARY:
        return "vm/ffi/data"
    return "/".join(path.parent.parts[:2])


def may_include(layer, other):
    order = COMPILER if layer in COMPILER else VM
    return other in order[:order.index(layer) + 1] or (layer, other) in EXCEPTIONS


def jit_layer_of(path):
    return path.parts[2] if len(path.parts) > 3 else ""


def all_includes():
    files = [file for folder in ("compiler", "vm") for file in (ROOT / folder).rglob("*")]
    return [(file.relative_to(ROOT), Path(name)) for file in files if file.suffix in (".h", ".cpp")
            for name in INCLUDE.findall(file.read_text(encoding="utf-8"))]


def jit_includes():
    return [(file, name) for file, name in all_includes() if layer_of(file) == layer_of(name) == "vm/jit"]


class Layering(unittest.TestCase):
    def test_the_rule_forbids_looking_up(self):
        self.assertTrue(may_include("vm/gc", "vm/object"))
        self.assertFalse(may_include("vm/object", "vm/gc"))
        self.assertFalse(may_include("vm/runtime", "compiler/syntax"))
        self.assertFalse(may_include("compiler/codegen", "vm/object"))

    def test_every_include_keeps_the_rule(self):
        includes = all_includes()
        self.assertGreater(len(includes), 300)
        self.assertEqual([f"{file} includes {name}" for file, name in includes
                          if not may_include(layer_of(file), layer_of(name))], [])

    def test_the_folders_of_the_jit_keep_their_order(self):
        includes = jit_includes()
        self.assertGreater(len(includes), 200)
        self.assertEqual([f"{file} includes {name}" for file, name in includes
                          if JIT.index(jit_layer_of(name)) > JIT.index(jit_layer_of(file))], [])

    def test_the_rest_of_the_vm_sees_only_one_header_of_the_jit(self):
        self.assertEqual({name for file, name in all_includes() if layer_of(file) != layer_of(name) == "vm/jit"},
                         {Path("vm/jit/jit.h")})

    def test_the_modules_of_the_jit_form_no_cycle(self):
        # A module is a header with its source file.
        modules = TopologicalSorter()
        for file, name in jit_includes():
            if file.with_suffix("") != name.with_suffix(""):
                modules.add(file.with_suffix(""), name.with_suffix(""))
        self.assertIn(Path("vm/jit/jit"), list(modules.static_order()))  # it raises CycleError


unittest.main()
