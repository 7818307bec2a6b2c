#!/usr/bin/env python3
"""Compares the FFI with the C compiler on generated types and functions, and reports as TAP.

For each type, C and Lua agree on its size and alignment, and each reads the values that the other has stored in it.
For each function, Lua calls it in C, and C calls it as a callback; both check every argument and the result.
"""

import argparse
import random
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

# For each, its bits and whether it has a sign. That of a plain `char` depends on the processor.
INTEGERS = {"char": (7, False), "signed char": (8, True), "unsigned char": (8, False), "short": (16, True),
            "unsigned short": (16, False), "int": (32, True), "unsigned": (32, False), "long": (64, True),
            "unsigned long long": (64, False)}  # fmt: skip
PRELUDE = """
typedef float pair_t __attribute__((vector_size(8)));
typedef int loose_t __attribute__((aligned(2)));
typedef short strict_t __attribute__((aligned(8)));
enum negative { LOW = -5, HIGH = 100000 };
enum __attribute__((packed)) tiny { TINY = 200 };
"""
CHECKS = """
local ffi = require(jit and "ffi" or "perigee.ffi")
local function same(actual, expected, what)
  if type(actual) == "boolean" then actual = actual and 1 or 0 end
  if tonumber(actual) ~= expected then error(("%s is %s, not %s"):format(what, tostring(actual), expected), 0) end
end
local function address(pointer) return ffi.cast("uintptr_t", pointer) end
local function try(name, body)
  local succeeded, problem = pcall(body)
  if not succeeded then print(name .. ": " .. tostring(problem)) end
end
"""


@dataclass
class Leaf:
    """A scalar at a path in an object, and its value. The formats take the object's name."""

    path: str
    in_c: str
    in_lua: str
    c_test: str
    lua_test: str


@dataclass
class Type:
    name: str
    leaves: list[Leaf] = field(default_factory=list)
    is_record: bool = False


def number_leaf(number: float, in_lua: str | None = None) -> Leaf:
    return Leaf("", str(number), in_lua or str(number), f"@ == {number}", f"same(@, {number}, '@')")


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.declarations = [PRELUDE]
        self.c_code = ["#include <stdarg.h>\n#include <string.h>\nint wrong;"]
        self.lua_code: list[str] = []
        self.records: list[Type] = []
        self.name_count = 0

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def new_name(self, prefix: str) -> str:
        self.name_count += 1
        return f"{prefix}{self.name_count}"

    def integer(self, bits: int, is_signed: bool) -> Leaf:
        bits = min(bits, 53)  # so that a double holds it
        return number_leaf(self.random.getrandbits(bits) - (1 << bits - 1 if is_signed else 0))

    def scalar(self, favors_floats: bool = False) -> Type:
        a, b = (self.random.randrange(-4000, 4000) / 8 for _ in range(2))
        if self.chance(0.9 if favors_floats else 0.3):
            return Type(self.random.choice(["float", "double"]), [number_leaf(a)])
        if self.chance(0.7):
            name = self.random.choice(list(INTEGERS))
            return Type(name, [self.integer(*INTEGERS[name])])
        truth, place = self.random.randrange(2), self.random.randrange(1, 1 << 47)
        parts = f"same(@[0], {a}, '@') same(@[1], {b}, '@')"
        return self.random.choice([
            Type("_Bool", [number_leaf(truth, "true" if truth else "false")]),
            Type("long double", [number_leaf(a)]),
            Type("enum negative", [number_leaf(-5, "'LOW'")]),
            Type("enum tiny", [number_leaf(200)]),
            Type("loose_t", [self.integer(32, True)]),
            Type("void *", [Leaf("", f"(void *){place}L", f"ffi.cast('void *', {place})", f"@ == (void *){place}L",
                                 f"same(address(@), {place}, '@')")]),
            Type("pair_t", [Leaf("", f"(pair_t){{{a}, {b}}}", f"{{{a}, {b}}}", f"@[0] == {a} && @[1] == {b}", parts)]),
            *(Type(name, [Leaf("", f"({a} + {b}i)", f"{{{a}, {b}}}", f"@ == {a} + {b}i", parts)])
              for name in ("_Complex float", "_Complex double")),
        ])  # fmt: skip

    def attributes(self) -> str:
        packed = " __attribute__((packed))" if self.chance(0.1) else ""
        return packed + (f" __attribute__((aligned({1 << self.random.randrange(5)})))" if self.chance(0.07) else "")

    def bit_field(self) -> tuple[str, list[Leaf]]:
        type_name = self.random.choice([name for name in INTEGERS if name != "char"])
        bits, is_signed = INTEGERS[type_name]
        width = self.random.randint(1, self.random.choice([bits, 8]))
        if self.chance(0.2):
            return f"{type_name} : {self.random.choice([0, width])};", []
        name = self.new_name("f")
        return f"{type_name} {name} : {width}{self.attributes()};", below(f".{name}", [self.integer(width, is_signed)])

    def member(self, depth: int, favors_floats: bool) -> tuple[str, list[Leaf]]:
        if not favors_floats and self.chance(0.25):
            return self.bit_field()
        if depth < 2 and self.chance(0.1):
            keyword, body, leaves = self.body(depth + 1, favors_floats)
            return f"{keyword} {body};", leaves
        small = [each for each in self.records if len(each.leaves) < 6]
        type_ = self.random.choice(small) if small and self.chance(0.15) else self.scalar(favors_floats)
        name = self.new_name("f")
        if self.chance(0.02):
            return f"strict_t {name};", below(f".{name}", [self.integer(16, True)])
        if self.chance(0.85):
            return f"{type_.name} {name}{self.attributes()};", below(f".{name}", type_.leaves)
        length = self.random.randint(1, 4)
        return f"{type_.name} {name}[{length}];", below(f".{name}[{self.random.randrange(length)}]", type_.leaves)

    def body(self, depth: int, favors_floats: bool) -> tuple[str, str, list[Leaf]]:
        members = [self.member(depth, favors_floats) for _ in range(self.random.choice([1, 2, 2, 3, 4, 7]))]
        if not any(leaves for _, leaves in members):
            return self.body(depth, favors_floats)
        text = "{ " + " ".join(text for text, _ in members) + " }" + self.attributes()
        if self.chance(0.2):
            return "union", text, self.random.choice([leaves for _, leaves in members if leaves])
        return "struct", text, [leaf for _, leaves in members for leaf in leaves]

    def add_record(self) -> None:
        keyword, body, leaves = self.body(0, self.chance(0.3))
        tag = self.new_name("r")
        record = Type(f"{keyword} {tag}", leaves, True)
        text = f"{record.name} {body};"
        if self.chance(0.15):
            text = f"#pragma pack(push, {1 << self.random.randrange(5)})\n{text}\n#pragma pack(pop)"
        self.records.append(record)
        self.declarations.append(f"{text}\nextern int size_{tag}, alignment_{tag};"
                                 f" void fill_{tag}({record.name} *); int holds_{tag}({record.name} *);")  # fmt: skip
        self.c_code.append(f"""int size_{tag} = sizeof({record.name}), alignment_{tag} = __alignof__({record.name});
            void fill_{tag}({record.name} *p) {{ {c_stores(record, "(*p)")} }}
            int holds_{tag}({record.name} *p) {{ return {c_test(record, "(*p)")}; }}""")
        self.lua_code.append(f"""try("{tag}", function()
            same(ffi.sizeof "{record.name}", C.size_{tag}, "the size")
            same(ffi.alignof "{record.name}", C.alignment_{tag}, "the alignment")
            {lua_variable(record, "ours")} same(C.holds_{tag}(ours), 1, "C's verdict")
            local theirs = ffi.new "{record.name}" C.fill_{tag}(theirs) {lua_test(record, "theirs")} end)""")

    def add_function(self) -> None:
        favors_floats = self.chance(0.3)

        def any_type() -> Type:
            return self.random.choice(self.records) if self.chance(0.45) else self.scalar(favors_floats)

        name, result = self.new_name("g"), any_type()
        arguments = {f"a{index}": any_type() for index in range(self.random.choice([0, 1, 3, 6, 9, 12, 16]))}
        # LuaJIT's rules make a number that has no parameter a double, and a boxed one what its type says.
        further = [self.random.randrange(-99, 99) + 0.5 for _ in range(self.random.randint(1, 10))]
        if not arguments or self.chance(0.8):
            further = []
        further_in_lua = [str(n) if n > 0 else f"ffi.new('short', {int(n)})" for n in further]
        further_tests = [f"va_arg(rest, double) == {n}" if n > 0 else f"va_arg(rest, int) == {int(n)}" for n in further]
        parameters = ", ".join([f"{type_.name} {each}" for each, type_ in arguments.items()] + ["..."] * bool(further))
        prototype, names = f"{result.name} {name}({parameters or 'void'})", ", ".join(arguments)
        tests = " && ".join(["1", *(c_test(type_, each) for each, type_ in arguments.items()), *further_tests])
        start = f"va_list rest; va_start(rest, a{len(arguments) - 1});" if further else ""
        self.declarations.append(f"{prototype};")
        self.c_code.append(f"{prototype} {{ {start} wrong = !({tests}); {c_variable(result, 'r')} return r; }}")
        self.lua_code.append(f"""try("{name}", function()
            {" ".join(lua_variable(type_, each) for each, type_ in arguments.items())}
            local r = C.{name}({", ".join([*arguments, *further_in_lua])})
            same(C.wrong, 0, "C's complaint about the arguments") {lua_test(result, "r")} end)""")
        if further:
            return
        caller = f"int call_{name}({result.name} (*callback)({parameters or 'void'}))"
        self.declarations.append(f"{caller};")
        self.c_code.append(f"""{caller} {{ {" ".join(c_variable(type_, each) for each, type_ in arguments.items())}
            {result.name} r = callback({names}); return {c_test(result, "r")}; }}""")
        self.lua_code.append(f"""try("call_{name}", function() same(C.call_{name}(function({names})
            {" ".join(lua_test(type_, each) for each, type_ in arguments.items())}
            {lua_variable(result, "r")} return r end), 1, "C's verdict on the result") end)""")


def below(path: str, leaves: list[Leaf]) -> list[Leaf]:
    return [Leaf(path + leaf.path, leaf.in_c, leaf.in_lua, leaf.c_test, leaf.lua_test) for leaf in leaves]


def c_stores(type_: Type, name: str) -> str:
    return " ".join(f"{name}{leaf.path} = {leaf.in_c};" for leaf in type_.leaves)


def c_variable(type_: Type, name: str) -> str:
    return f"{type_.name} {name}; memset(&{name}, 0, sizeof {name}); {c_stores(type_, name)}"


def c_test(type_: Type, name: str) -> str:
    return " && ".join(leaf.c_test.replace("@", name + leaf.path) for leaf in type_.leaves)


def lua_variable(type_: Type, name: str) -> str:
    start = f'local {name} = ffi.new "{type_.name}" ' if type_.is_record else "local "
    return start + " ".join(f"{name}{leaf.path} = {leaf.in_lua}" for leaf in type_.leaves)


def lua_test(type_: Type, name: str) -> str:
    return " ".join(leaf.lua_test.replace("@", name + leaf.path) for leaf in type_.leaves)


def run_batch(seed: int, compiler: list[str], interpreters: list[str], folder: Path) -> list[str]:
    """Returns the faults."""
    generator = Generator(seed)
    for _ in range(60):
        generator.add_record()
    for _ in range(40):
        generator.add_function()
    declarations = "\n".join(generator.declarations)
    source, library, script = (folder / f"batch{seed}.{ending}" for ending in ("c", "so", "lua"))
    source.write_text("\n".join([declarations, *generator.c_code]))
    script.write_text("\n".join([CHECKS, f"ffi.cdef [==[extern int wrong; {declarations}]==]",
                                 f"local C = ffi.load [==[{library}]==]", *generator.lua_code, "print 'done'"]))  # fmt: skip
    quiet = ["-w", "-Wno-psabi", "-Wno-packed-bitfield-compat"]
    subprocess.run([*compiler, "-shared", "-fPIC", *quiet, source, "-o", library], check=True)
    faults = []
    for interpreter in interpreters:
        done = subprocess.run([*shlex.split(interpreter), script], capture_output=True, text=True, timeout=300, check=False)
        if done.returncode != 0 or done.stdout != "done\n":
            faults += [f"{interpreter} ended with {done.returncode}", *(done.stdout + done.stderr).splitlines()]
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("interpreters", nargs="+", help="a command, with its options in the same argument")
    parser.add_argument("--compiler", default="gcc", help="for the interpreters' processor")
    parser.add_argument("--seed", type=int, default=1, help="of the first batch")
    parser.add_argument("--count", type=int, default=3, help="batches, each of 60 types and 40 functions")
    parser.add_argument("--keep", type=Path, help="a folder in which the generated files stay")
    options = parser.parse_args()

    has_failed = False
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        for seed in range(options.seed, options.seed + options.count):
            faults = run_batch(seed, shlex.split(options.compiler), options.interpreters, folder)
            print("not ok" if faults else "ok", f"- the FFI agrees with the C compiler on batch {seed}", flush=True)
            print("".join(f"# {line}\n" for line in faults), end="")
            has_failed |= bool(faults)
    print(f"1..{options.count}")
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
