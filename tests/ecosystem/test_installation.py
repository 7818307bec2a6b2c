"""What scripts/package makes works wherever it is put."""

import gzip
import re
import shutil

from workplace import DEBIAN_DIALECTS, HERE, SAMPLES, assert_same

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
    [archive] = installation(place).glob(f"lib*/**/lib{place.library}.a")
    return archive.parent


def pkg_config(place, *arguments):
    return place.run("pkg-config", *arguments, PKG_CONFIG_PATH=library_folder(place) / "pkgconfig")


def flags(place, *options):
    found = pkg_config(place, *options, place.package)
    assert str(installation(place)) in found, found
    return found.split()


def test_the_tarball_compiles_and_runs_a_script(place):
    commands = installation(place) / "bin"
    (place.folder / "script.lua").write_text("print(_VERSION, 3)" if place.dialect == "5.5" else IDENTITY)
    place.run(commands / f"luac{place.dialect}", "script.lua")
    assert_same(place.run(commands / f"lua{place.dialect}", "luac.out"), f"Lua {place.dialect}\t3\n")


def test_the_debian_package_keeps_to_its_own_names(place):
    place.run("dpkg-deb", "--extract", package(place, ".deb"), "root")
    root = place.folder / "root"
    files = {str(path.relative_to(root)) for path in root.rglob("*") if path.is_symlink() or path.is_file()}
    outside = {name for name in files if not name.startswith("opt/perigee/")}
    assert outside == {"usr/bin/perigee", "usr/share/doc/perigee/changelog.gz", "usr/share/doc/perigee/copyright",
                       "usr/share/lintian/overrides/perigee", "usr/share/man/man1/perigee.1.gz"}, outside
    assert str((root / "usr/bin/perigee").readlink()) == "/opt/perigee/bin/lua"
    assert_same(place.run(root / f"opt/perigee/bin/lua{place.dialect}", "-e", IDENTITY), f"Lua {place.dialect}\t3\n")


def test_every_package_has_the_licence_and_the_notices(place):
    place.run("dpkg-deb", "--extract", package(place, ".deb"), "root")
    texts = [(place.folder / "root/usr/share/doc/perigee/copyright").read_text()]
    for prefix in (installation(place), place.folder / "root/opt/perigee"):
        texts.append("".join(path.read_text() for path in (prefix / "share/doc/perigee").iterdir()))
    holders = ["the Perigee authors", "PUC-Rio", "Victor Zverovich", "Yann Collet", "MITSUNARI Shigeo", "Cincinnati",
               "Nemanja Trifunovic"]
    for text in texts:
        assert [holder for holder in holders if holder not in text] == []


def test_the_debian_package_has_a_manual_and_the_changelog_of_its_version(place):
    place.run("dpkg-deb", "--extract", package(place, ".deb"), "root")
    share = place.folder / "root/usr/share"
    version = place.run("dpkg-deb", "--field", package(place, ".deb"), "Version").strip()
    assert version in gzip.decompress((share / "doc/perigee/changelog.gz").read_bytes()).decode()
    (place.folder / "page").write_bytes(gzip.decompress((share / "man/man1/perigee.1.gz").read_bytes()))
    assert_same(place.run("sh", "-c", "groff -man -Tascii -ww -z page 2>&1"), "")
    assert "perigee - run Lua" in place.run("groff", "-man", "-Tascii", "-P-cbou", "page")


def test_only_the_commands_are_executable(place):
    place.run("dpkg-deb", "--extract", package(place, ".deb"), "root")
    for prefix in (installation(place), place.folder / "root/opt/perigee"):
        assert sorted(place.run("find", prefix, "-type", "f", "-perm", "/111", "-printf", "%P ").split()) == ["bin/lua", "bin/luac"]


def test_the_commands_are_position_independent(place):
    for command in ("lua", "luac"):
        assert re.search(r"Type: +DYN", place.run("readelf", "--file-header", installation(place) / "bin" / command, LC_ALL="C"))


test_the_debian_package_has_a_manual_and_the_changelog_of_its_version.dialects = ["5.4"]
test_only_the_commands_are_executable.dialects = ["5.4"]
test_the_commands_are_position_independent.dialects = ["5.4"]
test_every_package_has_the_licence_and_the_notices.dialects = ["5.4"]


def test_no_shared_library_lies_where_the_loader_looks(place):
    libraries = [path for path in installation(place).rglob("*.so*") if path.read_bytes().startswith(b"\x7fELF")]
    assert {path.parent for path in libraries} == {library_folder(place) / "perigee"}


def test_the_static_library_exports_the_api_alone(place):
    def exports(*arguments):
        lines = place.run("nm", "--defined-only", "--extern-only", "--portability", *arguments).splitlines()
        return {re.split("[@ ]", line)[0] for line in lines if not line.endswith(":") and not line.startswith("LUA_")}

    archive = library_folder(place) / f"lib{place.library}.a"
    api = exports("--dynamic", library_folder(place) / f"perigee/lib{place.library}.so")
    assert len(api) > 120 and all(name.startswith("lua") for name in api), api
    assert exports(archive) == api, sorted(exports(archive) ^ api)[:20]
    # A linker keeps one of the groups that have the same name, even if their symbols are local.
    assert "COMDAT" not in place.run("readelf", "--section-groups", archive)


def test_pkg_config_has_debians_names(place):
    for name in (f"lua-{place.dialect}", f"lua{place.dialect.replace('.', '')}"):
        assert pkg_config(place, name, "--cflags", "--libs").split() == flags(place, "--cflags", "--libs")


def test_pkg_config_names_module_folders_that_are_searched(place):
    lua = installation(place) / f"bin/lua{place.dialect}"
    for variable, path, template in (("INSTALL_LMOD", "path", "?.lua"), ("INSTALL_CMOD", "cpath", "?.so")):
        folder = pkg_config(place, f"lua{place.dialect}", f"--variable={variable}").strip()
        assert f"{folder}/{template}" in place.run(lua, "-e", f"io.write(package.{path})").split(";"), folder


def test_a_c_host_links_through_pkg_config_and_loads_modules(place):
    place.run("cc", SAMPLES / "host.c", *flags(place, "--cflags", "--libs"), "-Wl,-E", "-o", "host")
    assert "liblua" not in place.run("readelf", "--dynamic", "host")
    assert_same(place.run("./host", IDENTITY), f"Lua {place.language}\t3\n")


def test_a_c_host_links_through_cmake_and_loads_modules(place):
    place.run("cmake", "-G", "Ninja", "-S", SAMPLES / "cmake", "-B", ".", f"-DDIALECT={place.dialect}",
              f"-DCMAKE_PREFIX_PATH={installation(place)}")
    place.run("cmake", "--build", ".")
    assert b"$LuaVersion: Perigee" in (place.folder / "host").read_bytes()
    assert_same(place.run("./host", IDENTITY), f"Lua {place.dialect}\t3\n")


def host_with(place, part):
    place.run("cc", SAMPLES / "host.c", SAMPLES / part, *flags(place, "--cflags", "--libs"), "-o", "host")
    return "./host"


def test_a_host_may_choose_its_libraries_in_its_own_openlibs(place):
    assert_same(place.run(host_with(place, "own_openlibs.c"), "print(io, os, ('x'):rep(2))"), "nil\tnil\txx\n")


def test_openlibs_opens_the_library_that_a_host_has_replaced(place):
    assert_same(place.run(host_with(place, "own_os.c"), "print(os.execute, require('os').name, io.type(io.stdout))"),
                "nil\town\tfile\n")


def test_a_host_may_replace_every_function_that_is_not_of_the_core(place):
    lines = place.run("nm", "--defined-only", "--extern-only", "--portability", library_folder(place) / f"liblua{place.dialect}.a")
    names = re.findall(r"(?m)^(?:luaL|luaopen)_\w+", lines)
    assert len(names) > 40, names
    definitions = "".join(f"int {name}(void) {{ return 7; }}\n" for name in names)
    (place.folder / "host.c").write_text(definitions + """int lua_gettop(void*);
        int main(int count, char** words) { return count > 1 ? lua_gettop(words) : luaL_newstate(); }""")
    place.run("cc", "host.c", *flags(place, "--libs"), "-o", "host")
    place.run("./host", status=7)


def test_external_strings_are_released_by_each_end_that_closes_the_state(place):
    place.run("cc", "-shared", "-fPIC", SAMPLES / "external.c", *flags(place, "--cflags"), "-o", "external.so")
    start = "local make = require 'external'; kept = make(); setmetatable(_G, {__gc = function() print(#kept, #make()) end})"
    closed = "1000\t1000\nreleased\nreleased\n"
    for ending, status, output in (("", 0, closed), ("error()", 1, closed), ("os.exit(3, true)", 3, closed),
                                   ("coroutine.wrap(os.exit)(true, true)", 0, closed), ("os.exit(0)", 0, "")):
        assert_same(place.run(*place.lua, "-e", f"{start}; {ending}", status=status), output)


test_external_strings_are_released_by_each_end_that_closes_the_state.dialects = ["5.5"]


def outputs_on_both_libraries(place, *compiling):
    folder = library_folder(place) / "perigee"
    place.run(*compiling, *flags(place, "--cflags"), "-c", "-o", "host.o")
    for libraries in (flags(place, "--libs"), [f"-L{folder}", f"-l{place.library}", f"-Wl,-rpath,{folder}"]):
        place.run(*compiling[:-1], "host.o", *libraries, "-o", "host")
        yield place.run("./host")


def test_a_cpp_host_may_include_the_c_headers_directly(place):
    for output in outputs_on_both_libraries(place, "c++", SAMPLES / "plain_include.cpp"):
        assert "Perigee" in output and output.endswith(f"\nLua {place.language}\n"), output


def test_a_host_with_address_sanitizer_gets_no_report_after_an_error(place):
    for output in outputs_on_both_libraries(place, "cc", "-fsanitize=address", SAMPLES / "sanitized_host.c"):
        assert_same(output, "false\t2 arguments\n")


def test_luarocks_builds_a_c_rock_that_loads(place):
    shutil.copytree(SAMPLES / "rock", place.folder / "rock")
    prefix = installation(place)
    lua = prefix / f"bin/lua{place.dialect}"
    host = prefix / "bin/lua5.4" if place.dialect == "5.5" else lua  # Debian's LuaRocks is older than 5.5
    luarocks = [host, "/usr/bin/luarocks", "--lua-dir", prefix, "--lua-version", place.dialect,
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


def test_only_the_libraries_for_cpp_and_luajit_run_destructors(place):
    folder = library_folder(place) / "perigee"
    place.run("c++", SAMPLES / "unwinding.cpp", *flags(place, "--cflags"), "-c", "-o", "host.o")
    packages = {"luajit": True} if place.dialect == "luajit" else {place.package: False, f"{place.package}-c++": True}
    for package_name, unwinds in packages.items():
        library = pkg_config(place, package_name, "--variable=lib_name").strip()
        for libraries in (pkg_config(place, package_name, "--libs").split(), [f"-L{folder}", f"-l{library}"]):
            place.run("c++", "host.o", *libraries, "-o", "host")
            assert_same(place.run("./host", LD_LIBRARY_PATH=folder), "destroyed\n" * unwinds + "status 2\n")
        assert f"[lib{library}.so.{2 if place.dialect == 'luajit' else 0}]" in place.run("readelf", "--dynamic", "host")


def test_sysbench_runs_on_several_threads_of_the_shared_library(place):
    folder = library_folder(place) / "perigee"
    (place.folder / "events.lua").write_text("""
        function init() print(io.open('/proc/self/maps'):read('*a'):match('/%S*libluajit%S*')) end
        function event() assert(#sysbench.rand.string('###-@@@') == 7 and sysbench.rand.uniform(1, 9) < 10) end""")
    for test, events in (("./events.lua", 2000), ("cpu", 40)):
        report = place.run("sysbench", test, "--threads=4", "--time=0", f"--events={events}", "run", LD_LIBRARY_PATH=folder)
        assert re.search(rf"total number of events: +{events}\n", report), report
        assert test == "cpu" or f"{folder}/libluajit-5.1.so.2" in report, report


test_only_the_libraries_for_cpp_and_luajit_run_destructors.dialects = ["5.5", "5.3", "5.1", "luajit"]
test_sysbench_runs_on_several_threads_of_the_shared_library.dialects = ["luajit"]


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


# Debian's hosts of the earlier dialects, such as PHP and mpv, are too large to install for a test.
test_a_debian_program_runs_on_the_shared_library.dialects = ["5.4", "5.3"]
# These find nothing that a dialect changes, beyond its set of headers.
for each in (test_the_debian_package_keeps_to_its_own_names, test_no_shared_library_lies_where_the_loader_looks,
             test_a_host_with_address_sanitizer_gets_no_report_after_an_error, test_a_cpp_module_throws_through_the_command):
    each.dialects = ["5.4", "5.3", "5.1"]

# The other tests need Debian's modules, which it does not have for 5.5.
for each in (test_the_tarball_compiles_and_runs_a_script, test_the_static_library_exports_the_api_alone,
             test_pkg_config_has_debians_names, test_luarocks_builds_a_c_rock_that_loads,
             test_a_host_may_choose_its_libraries_in_its_own_openlibs,
             test_openlibs_opens_the_library_that_a_host_has_replaced,
             test_a_host_may_replace_every_function_that_is_not_of_the_core):
    each.dialects = [*DEBIAN_DIALECTS, "5.5"]

test_the_static_library_exports_the_api_alone.dialects.append("luajit")
for each in (test_a_c_host_links_through_pkg_config_and_loads_modules, test_a_cpp_host_may_include_the_c_headers_directly):
    each.dialects = [*DEBIAN_DIALECTS, "luajit"]
