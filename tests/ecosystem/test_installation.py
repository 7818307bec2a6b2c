"""What scripts/package makes works wherever it is put."""

import shutil

from workplace import HERE, SAMPLES, assert_same

IDENTITY = "print(_VERSION, #require('lpeg').match(require('lpeg').C(3), 'abcd'))"


def package(place, ending):
    if not (place.shared / "packages").exists():
        place.run(HERE.parent.parent / "scripts/package", "--from", place.build, place.shared / "packages")
    [path] = (place.shared / "packages").glob("*" + ending)
    return path


def installation(place):
    prefix = place.shared / "moved"
    if not prefix.exists():
        prefix.mkdir()
        place.run("tar", "--extract", "--strip-components=1", "--file", package(place, ".tar.gz"), "-C", prefix)
    return prefix


def library_folder(place):
    [archive] = installation(place).glob(f"lib*/**/liblua{place.dialect}.a")
    return archive.parent


def flags(place, *options):
    folder = library_folder(place) / "pkgconfig"
    found = place.run("pkg-config", *options, f"lua{place.dialect}", PKG_CONFIG_PATH=folder)
    assert str(installation(place)) in found, found
    return found.split()


def test_the_tarball_compiles_and_runs_a_script(place):
    commands = installation(place) / "bin"
    (place.folder / "script.lua").write_text(IDENTITY)
    place.run(commands / f"luac{place.dialect}", "script.lua")
    assert_same(place.run(commands / f"lua{place.dialect}", "luac.out"), f"Lua {place.dialect}\t3\n")


def test_the_debian_package_keeps_to_its_own_names(place):
    place.run("dpkg-deb", "--extract", package(place, ".deb"), "root")
    root = place.folder / "root"
    files = {str(path.relative_to(root)) for path in root.rglob("*") if path.is_symlink() or path.is_file()}
    assert {name for name in files if not name.startswith("opt/perigee/")} == {"usr/bin/perigee"}
    assert str((root / "usr/bin/perigee").readlink()) == "/opt/perigee/bin/lua"
    assert_same(place.run(root / f"opt/perigee/bin/lua{place.dialect}", "-e", IDENTITY), f"Lua {place.dialect}\t3\n")


def test_no_shared_library_lies_where_the_loader_looks(place):
    assert {path.parent for path in installation(place).rglob("*.so*")} == {library_folder(place) / "perigee"}


def test_a_c_host_links_through_pkg_config_and_loads_modules(place):
    place.run("cc", SAMPLES / "host.c", *flags(place, "--cflags", "--libs"), "-Wl,-E", "-o", "host")
    assert "liblua" not in place.run("readelf", "--dynamic", "host")
    assert_same(place.run("./host", IDENTITY), f"Lua {place.dialect}\t3\n")


def test_luarocks_builds_a_c_rock_that_loads(place):
    shutil.copytree(SAMPLES / "rock", place.folder / "rock")
    prefix = installation(place)
    lua = prefix / f"bin/lua{place.dialect}"
    luarocks = [lua, "/usr/bin/luarocks", "--lua-dir", prefix, "--lua-version", place.dialect,
                "--tree", place.folder / "tree"]
    place.run(*luarocks, "make", within="rock")
    path = place.run(*luarocks, "path", "--lr-cpath").strip()
    greeting = place.run(lua, "-e", "print(require('greeting').greet('rock'))", LUA_CPATH=path)
    assert greeting.startswith(f"hello rock from 50{place.dialect[-1]}, built with Perigee"), greeting


def test_a_cpp_module_throws_through_the_command(place):
    place.run("c++", "-shared", "-fPIC", SAMPLES / "thrower.cpp", *flags(place, "--cflags"), "-o", "thrower.so")
    code = "print(pcall(require 'thrower', function(throw) ('x'):gsub('.', throw) end))"
    for lua in (place.stock, place.lua):
        assert_same(place.run(*lua, "-e", code), "false\tx\n")


def test_a_debian_program_runs_on_the_shared_library(place):
    script = IDENTITY + " for line in io.lines('/proc/self/maps') do print(line:match('/.*/liblua5...so.*')) end"
    if place.dialect == "5.4":
        program = ["gringo", "--text", "input"]
        script += " function twice(n) return require('clingo').Number(2 * n.number) end"
        script = f"#script (lua)\n{script}\n#end.\np(@twice(21))."
    else:
        program = ["miltertest", "-s", "input"]
        script += " mt.echo('p(' .. 2 * 21 .. ').')"
    (place.folder / "input").write_text(script)
    folder = library_folder(place) / "perigee"
    lines = place.run(*program, LD_LIBRARY_PATH=folder).splitlines()
    assert f"Lua {place.dialect}\t3" in lines and "p(42)." in lines, lines
    assert {line for line in lines if line.startswith("/")} == {f"{folder}/liblua{place.dialect}.so.0.0.0"}, lines
