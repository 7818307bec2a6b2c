"""Usage: abi.py DIALECT LUA LIBRARY TESTS HEADER_FOLDER...

Compares the binary interface of our command, shared library and headers with that of Debian's Lua, and prints the
results as TAP. TESTS is the API's test program, linked to a shared library.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

dialect, command, library, tests, *folders = sys.argv[1:]
# Of Debian's libraries, only 5.2's is built with this option.
OPTIONS = "#define LUA_COMPAT_MODULE\n" if dialect == "5.2" else ""
IS_LUAJIT = dialect == "luajit"
HEADERS = OPTIONS + "#include <lua.h>\n#include <lauxlib.h>\n#include <lualib.h>\n" + "#include <luajit.h>\n" * IS_LUAJIT
SONAME = "libluajit-5.1.so.2" if IS_LUAJIT else f"liblua{dialect}.so.0"
# Ours has these too, though Debian's of this dialect has not.
ADDED = {"lua_ident", "luaJIT_version_2_1_0_beta3"} if IS_LUAJIT else {"lua_closethread"}

# The release, the authors and the system's folders differ by nature. The rest only configures stock Lua's own build.
OWN_VALUE = re.compile(r"LUA_(VERSION_RELEASE.*|RELEASE|COPYRIGHT|AUTHORS|C?PATH_DEFAULT)$|LUAJIT_(COPYRIGHT|URL|VERSION_SYM)$")
PRIVATE = re.compile(r"LUA_(ROOT2|[LC]DIR[23]|.*_DEFAULT|32BITS|C89_NUMBERS|IEEE.*)$|luai_|lua_p(open|close)$"
                     r"|LUAI_(FUNC|DATA|DDE[CF]|IS32INT|BITSINT|MAX(CALLS|UPVALUES|VARS)|THROW|TRY)$"
                     r"|LUA_([JL]ROOT|L?MULTILIB|L(UA|[LCJ])DIR|(J|[LR][LC])PATH[12]?)$|luaconf_h$")
# Those of perigee.h. They have a test program of their own, since stock Lua's library cannot run it.
OWN_FUNCTIONS = {"luaL_offerperigee", *(f"luaopen_perigee_{name}" for name in ("ffi", "fs", "json", "process", "time"))}
NOT_A_VALUE = re.compile(r".*_(API|T|U?INT32|U?MEM)$|LUA_(INTEGER|UNSIGNED|NUMBER|NUMBER_DOUBLE|KCONTEXT)$|LUA_COMPAT_(?!LSTR)"
                         r"|LUAI_(UAC|MAXALIGN)|[a-z]")


def output(*words, text=None):
    done = subprocess.run(words, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


OURS = [f"-I{folder}" for folder in folders]
STOCK = output("pkg-config", "--cflags", dialect if IS_LUAJIT else f"lua{dialect}").split()
STOCK_LIBRARY = output("cc", f"-print-file-name={SONAME}").strip()


def symbols(binary, kind="--defined-only"):
    names = (line.split()[-1] for line in output("nm", "--dynamic", kind, binary).splitlines())
    return {name for name in names if not name.startswith("LUA_") and name.partition("@")[0] not in OWN_FUNCTIONS}


def bare(names):
    return {name.partition("@")[0] for name in names}


def macros(flags):
    return set(re.findall(r"#define ((?:lua|LUA|l_)\w+)", output("cc", *flags, "-dM", "-E", "-xc", "-", text=HEADERS)))


def assert_none(names):
    assert not names, ", ".join(sorted(names))


def the_library_exports_what_debians_does_with_the_same_versions():
    assert len(symbols(STOCK_LIBRARY)) > 120
    assert_none(symbols(STOCK_LIBRARY) - symbols(library))
    assert_none(bare(symbols(library) - symbols(STOCK_LIBRARY)) - ADDED)
    assert f"[{SONAME}]" in output("readelf", "--dynamic", library)


def the_command_exports_the_whole_api():
    assert_none(bare(symbols(library)) - symbols(command))


def every_exported_function_is_called_by_a_test():
    assert_none(bare(symbols(library)) - bare(symbols(tests, "--undefined-only") | symbols(tests)) - (ADDED if IS_LUAJIT else set()))


def the_headers_have_every_public_macro():
    assert len(macros(STOCK)) > 120
    assert_none({name for name in macros(STOCK) - macros(OURS) if not PRIVATE.match(name)})


def constants_and_layouts_are_the_same():
    names = sorted(name for name in macros(STOCK) & macros(OURS) - {"LUA_QL"}
                   if not OWN_VALUE.match(name) and not NOT_A_VALUE.match(name))
    constants = "-DSHOW_CONSTANTS=" + ";".join(f"CONSTANT({name})" for name in names)
    reports = []
    with tempfile.TemporaryDirectory() as folder:
        for flags in (OURS, STOCK):
            output("cc", *flags, constants, str(Path(__file__).with_name("layout.c")), "-o", f"{folder}/layout")
            reports.append(set(output(f"{folder}/layout").splitlines()))
    assert len(reports[1]) > 80
    assert_none(reports[0] ^ reports[1])


def functions_have_the_same_types():
    # C allows a function to be declared twice, but only with one type.
    ours = output("cc", *OURS, "-E", "-P", "-xc", "-", text=HEADERS)
    declarations = re.findall(r"^extern [^;]*\(lua\w+\)\([^;]*;", ours, re.MULTILINE)
    assert len(declarations) == len(symbols(library)) - 1  # lua_ident is no function
    output("cc", *STOCK, "-fsyntax-only", "-xc", "-", text=HEADERS + "\n".join(declarations))


def the_headers_are_valid_in_old_c_and_cpp():
    for language, standard in (("c", "gnu89"), ("c", "c99"), ("c++", "c++98")):
        output("cc", *OURS, f"-std={standard}", "-DLUA_COMPAT_5_3", "-DLUA_COMPAT_ALL", "-pedantic", "-Wno-long-long", "-Wall", "-Wextra",
               "-Werror", "-fsyntax-only", f"-x{language}", "-", text=HEADERS)


CASES = [
    the_library_exports_what_debians_does_with_the_same_versions, the_command_exports_the_whole_api,
    every_exported_function_is_called_by_a_test, the_headers_have_every_public_macro,
    constants_and_layouts_are_the_same, functions_have_the_same_types, the_headers_are_valid_in_old_c_and_cpp,
]

print(f"1..{len(CASES)}")
for number, case in enumerate(CASES, 1):
    sentence = case.__name__.replace("_", " ")
    try:
        case()
        print(f"ok {number} - {sentence}")
    except AssertionError as failure:
        print(f"not ok {number} - {sentence}", *str(failure).splitlines(), sep="\n# ")
