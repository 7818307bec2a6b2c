"""Debian's builds of C modules, and tools that use them, give the results that they give on stock Lua."""

import re
import shutil

from workplace import DEBIAN_DIALECTS, HERE, SAMPLES, assert_same


def comparison_for(script):
    def test(place):
        expected = place.run(*place.stock, script, within="stock")
        assert expected
        assert_same(place.run(*place.lua, script, within="ours"), expected)

    test.dialects = [*DEBIAN_DIALECTS, "luajit"]
    if script.stem == "posix":
        test.dialects.remove("5.4")  # Debian 12 has no build for it
    return test


for each in sorted((HERE / "modules").glob("*.lua")):
    globals()[f"test_{each.stem}_works_as_on_stock_lua"] = comparison_for(each)


def compare_tool(place, tool, *arguments, status=0):
    outputs = []
    for name, lua in (("ours", place.lua), ("stock", place.stock)):
        shutil.copytree(SAMPLES / "project", place.folder / name)
        # Debian installs some of these for one version of Lua only.
        output = place.run(*lua, f"/usr/bin/{tool}", *arguments, within=name, status=status,
                           LUA_PATH=";;/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua")
        outputs.append(re.sub(r"0x[0-9a-f]+", "address", output.replace(str(place.folder / name), ".")))
    assert_same(*outputs)
    return outputs[0]


def test_busted_runs_a_specification(place):
    report = compare_tool(place, "busted", "--output=TAP", "stack_spec.lua", status=1)
    assert re.findall(r"^(?:not )?ok", report, re.MULTILINE) == ["ok", "not ok"], report


def test_luacheck_finds_faults(place):
    report = compare_tool(place, "luacheck", "--no-color", "stack.lua", status=1)
    assert "unused variable 'unused'" in report and "global variable 'pushes'" in report, report


def test_ldoc_writes_a_page(place):
    compare_tool(place, "ldoc", "--testing", "stack.lua")
    ours, stock = ((place.folder / name / "doc/index.html").read_text() for name in ("ours", "stock"))
    assert "Puts a value on top." in ours
    assert_same(ours, stock)


def test_the_name_of_the_command_also_chooses_the_modules(place):
    command = place.folder / f"lua{place.dialect}"
    command.symlink_to(place.lua[0])
    code = """require 'lpeg'
              for line in io.lines('/proc/self/maps') do io.write(line:match('/liblua.*') or '') end"""
    assert f"/liblua{place.dialect}-lpeg.so" in place.run(command, "-e", code)


def test_a_module_of_another_dialect_is_refused_as_by_stock_lua(place):
    for other in set(DEBIAN_DIALECTS) - {place.dialect}:
        path = place.run(*place.stock, "-e", "io.write(package.cpath)").replace(place.dialect, other)
        ours, stock = (place.run(*lua, "-e", "print(pcall(require, 'lpeg'))", LUA_CPATH=path)
                       for lua in (place.lua, place.stock))
        assert "undefined symbol: lua" in ours, ours
        assert_same(ours, stock)


def test_a_module_calls_its_own_copy_of_what_the_dialect_lacks(place):
    headers = place.run("pkg-config", "--cflags", f"lua{place.dialect}").split()
    place.run("cc", "-shared", "-fPIC", *headers, SAMPLES / "own_compatibility.c", "-o", "compatible.so")
    assert_same(place.run(*place.lua, "-e", "print((require 'compatible'))"), "101\n")


def test_errors_and_exceptions_cross_cpp_frames_as_in_luajit(place):
    headers = place.run("pkg-config", "--cflags", "luajit").split()
    place.run("c++", "-shared", "-fPIC", *headers, SAMPLES / "unwinding.cpp", "-o", "unwinding.so")
    start = """local ffi = require 'ffi'
               ffi.cdef 'void call_back(void (*)(void)); void throw_exception(void);'
               local library = ffi.load './unwinding.so' """
    # Each is the first throw of its process.
    for code, expected in (("print((pcall(require 'unwinding')))", "destroyed\nfalse\n"),
                           ("print(pcall(library.call_back, function() error('up', 0) end))", "destroyed\nfalse\tup\n"),
                           ("print(pcall(library.throw_exception))", "false\tC++ exception\n")):
        for lua in (place.stock, place.lua):
            assert_same(place.run(*lua, "-e", start + code), expected)


test_errors_and_exceptions_cross_cpp_frames_as_in_luajit.dialects = ["luajit"]


def test_no_timer_outlasts_a_module_that_replaces_the_process(place):
    place.run("cc", "-shared", "-fPIC", SAMPLES / "replace_process.c", "-o", "replace.so")
    code = "package.loadlib('./replace.so', 'replace_process')()"
    assert_same(place.run(*place.lua, "--timeout", "1", "--profile", "-e", code), "finished\n")
