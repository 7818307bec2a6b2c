"""The files and folders that luac --exe --data carries."""

import os

from shell import ALL_VERSIONS, Outcome, expect, in_versions
from test_bundles import write_sources
from test_carried_code import build_c_module

# Stock Lua has no script_folder(), so a program is told what that would give.
PRELUDE = "local here = ... .. '/'\n"


def expect_as_from_source(shell, sources, options, main="main.lua", prepare="true"):
    """Without the sources, an executable in another folder prints what stock Lua printed with them."""
    write_sources(shell, {f"src/{name}": PRELUDE + text if name == main else text for name, text in sources.items()})
    shell.output(f"cd src && {prepare}")
    folder = os.path.dirname(main)
    expected = shell.output(f'cd src/{folder} && $lua {os.path.basename(main)} "$PWD" | sed "s|$PWD|HERE|g"', stock=True)
    assert expected
    shell.output(f"mkdir -p out/{folder} && cd src && $luac --exe {options} -o ../out/{folder}/app {main} && rm -r ../src")
    expect(shell.output(f'cd out/{folder} && ./app "$PWD" | sed "s|$PWD|HERE|g"'), expected)
    expect(shell.output("find out -mindepth 1 -not -name bin -printf %f"), "app")


def test_a_carried_file_reads_and_seeks_like_a_real_one(shell):
    expect_as_from_source(shell, {
        "main.lua": """local file = assert(io.open(here .. 'assets/text', 'rb'))
            print(io.type(file), file:read('n', 'l', 'L', 0, 3))
            print(file:seek(), file:seek('end'), file:read(0), file:read('a'), file:seek('cur', -4), file:read('a'))
            print(file:seek('end', 100), file:read(1), file:seek('set', 2), #file:read(20000), #file:read('a'))
            print(file:seek('set', -1)) print(file:write('x')) print(file:flush() and file:setvbuf('no'))
            print(file:seek('set'), file:read(), file:close())
            local count = 0
            for line in io.lines(here .. 'assets/text') do count = count + #line end
            io.input(here .. 'assets/empty')
            print(count, io.read(), io.read('a'))
            print(io.open(here .. 'assets'):read(0)) print(io.open(here .. 'assets/hollow/'):read('a'))
            print(io.open(here .. 'assets', 'w')) print(io.open(here .. 'assets/absent')) print(loadfile(here .. 'assets'))""",
        "assets/text": "12 first\nsecond\r\nth\0ird" + "long line\n" * 5000,
        "assets/empty": "",
    }, "--data assets", prepare="mkdir assets/hollow")  # fmt: skip


def test_a_carried_file_is_found_by_every_spelling_of_its_path(shell):
    expect_as_from_source(shell, {
        "bin/main.lua": """for _, path in ipairs {'a/b/text', './a//b/./text', 'a/b/../b/text', '../bin/a/b/text', '../share/text',
                                                 'a/../../share/text', 'linked/text', 'a/link', 'a/b/text/', 'a/b/text/../text',
                                                 'absent/../a/b/text', 'text', 'a/b/Text'} do
              for _, spelling in ipairs {path, here .. path} do
                local file = io.open(spelling)
                print(spelling, file and file:read())
              end
            end""",
        "bin/a/b/text": "inside", "share/text": "beside", "far/text": "through a link",
    }, "--data bin/a --data share/text --data bin/linked/text", "bin/main.lua",
       prepare="ln -s ../far bin/linked && ln -s b/text bin/a/link")  # fmt: skip


def test_carried_files_load_as_code(shell):
    build_c_module(shell, "src/plugins/c.so", "C", "c")
    expect_as_from_source(shell, {
        "main.lua": """print(dofile(here .. 'plugins/a.lua'), loadfile(here .. 'plugins/a.lua', 't', {x = 1})())
            print(pcall(dofile, here .. 'plugins/bad.lua'))
            package.path, package.cpath = 'plugins/?.lua', 'plugins/?.so'
            local load_module = _G['req' .. 'uire']
            print(load_module 'a') print(load_module 'c')
            print(package.loadlib(here .. 'plugins/c.so', 'luaopen_c')('x', 'y'):sub(1, 1))""",
        "plugins/a.lua": "\ufeff#!lua\r\nreturn x or 'none'", "plugins/bad.lua": "x = = 1",
    }, "--data plugins")  # fmt: skip


def test_carried_names_are_bytes(shell):
    names = [b"a b", b"'q\"", b"line\nfeed", b"\xff\xfe", "é".encode(), b"[x,y]", b"%%", b"++", b"-", b"back\\slash"]
    folder = b"src \n'\xff"
    for name in names:
        os.makedirs(os.path.join(bytes(shell.folder), folder, b"in", name))
        for path in (name, os.path.join(b"in", name, name), name + b".lua"):
            shell.write(os.fsdecode(os.path.join(folder, path)), b"return [==[" + name + b"]==]")
    literals = ["'" + "".join(f"\\{byte}" for byte in name) + "'" for name in names]
    shell.write(os.fsdecode(folder + b"/main.lua"), PRELUDE + "".join(
        f"""local name = {name} assert(require {name} == name and dofile {name} == name)
            assert(dofile(here .. name) == name and dofile(here .. 'in/' .. name .. '/' .. name) == name) io.write '.'\n"""
        for name in literals))  # fmt: skip
    options = " ".join("--data $'" + "".join(f"\\x{byte:02x}" for byte in name) + "'" for name in names)
    outcome = shell.output(f"""cd src* && $luac --exe {options} --data in -o ../app main.lua && home=$PWD && cd .. &&
                               rm -r "$home" && mkdir "$home" && mv app "$home" && "$home/app" "$home" """)
    expect(outcome, "." * len(names))


def test_carried_files_lie_over_the_folder_of_the_executables_real_file(shell):
    write_sources(shell, {"src/main.lua": "for _, path in ipairs(arg) do print(io.open(path) and io.lines(path)()) end",
                          "src/assets/text": "carried", "home/assets/text": "machine", "home/assets/other": "other",
                          "bin/assets/text": "elsewhere"})  # fmt: skip
    shell.output("$luac --exe --data assets -o home/app src/main.lua && ln -s ../home/app bin/app && ln -s home alias")
    paths = "home/assets/text alias/assets/text home/assets/other bin/assets/text assets/text"
    expect(shell.output(f"PATH=bin app {paths}"), "carried\ncarried\nother\nelsewhere\nnil\n")


def test_a_carried_file_cannot_be_written(shell):
    write_sources(shell, {"main.lua": """for _, mode in ipairs {'w', 'a', 'r+', 'w+b'} do print(io.open('text', mode)) end
                                         print(io.open('new', 'w'):write('new'):close(), io.open('new'):read())""",
                          "text": "old"})  # fmt: skip
    expect(shell.output("$luac --exe --data . -o app main.lua && ./app"), "nil\ttext: Read-only file system\t30\n" * 4 + "true\tnew\n")
    expect(shell.read("text"), "old")


def test_luac_reports_the_data_that_it_leaves_out(shell):
    shell.output("mkdir assets && cd assets && ln -s . cycle && ln -s absent dangling && mkfifo pipe")
    notes = "".join(f"luac{shell.version}: --data: assets/{name} is a special file, or a link that ends nowhere; it is left out\n"
                    for name in ("cycle", "dangling", "pipe"))  # fmt: skip
    expect(shell.run("$luac --exe --data assets -"), Outcome(0, "", notes))


@in_versions(*ALL_VERSIONS)
def test_perigee_fs_sees_carried_files_as_it_sees_the_sources(shell):
    write_sources(shell, {"src/assets/a b.txt": "one", "src/assets/deep/\udcff\n.txt": "two", "src/main.lua": """
        local fs = require 'perigee.fs'
        local assets = fs.join(fs.script_folder(), 'assets')
        assert(fs.set_working_folder '/')
        for path, kind in fs.walk(assets) do
          local status = fs.status(path)
          print(fs.relative(fs.real_path(path), assets), kind, status.mode, kind == 'file' and status.size, (fs.read(path)))
        end
        print(table.concat(fs.list(assets), ','), #fs.glob('assets/**/*.txt', fs.script_folder()), fs.exists(assets .. '/absent'))
        local copy = fs.temporary_folder()
        assert(fs.copy(assets, copy.path .. '/assets'))
        print(io.open(copy.path .. '/assets/a b.txt'):read(), io.open(assets .. '/a b.txt'):read())
        copy:close()"""})  # fmt: skip
    expected = shell.output("chmod 750 src/assets/a* && $lua src/main.lua")
    assert expected.endswith("a b.txt,deep\t2\tfalse\none\tone\n"), expected
    shell.output("mkdir bin && $luac --exe --data src/assets -o bin/app src/main.lua && rm -r src && ln -s bin/app link")
    expect(shell.output("./link"), expected)


@in_versions("5.4")
def test_an_earlier_output_in_a_data_folder_is_not_carried(shell):
    write_sources(shell, {"src/main.lua": "print(io.open 'text':read 'a')", "src/text": "kept"})
    build = "cd src && $luac --exe --data . -o app main.lua"
    shell.output(f"{build} && cp app ../first")
    for change in ("true", "strip app", "ln -s app link"):
        expect(shell.output(f"(cd src && {change}) && {build} && cmp app ../first && ./app"), "kept\n", change)

    shell.output('cp "$(command -v lua)" src/runtime && cp first src/other')
    before = shell.output("cksum src/*")
    for data, output in ((".", "text"), (".", "runtime"), ("other", "other")):
        outcome = shell.run(f"cd src && $luac --exe --data {data} -o {output} main.lua")
        assert outcome.code == 1 and f"cannot write {output}: it would overwrite the input" in outcome.err, outcome
    expect(shell.output("cksum src/*"), before)


@in_versions("5.4")
def test_a_carried_file_feeds_a_child_and_blocks_a_folder_as_a_real_one_does(shell):
    write_sources(shell, {"src/data/text": "first\n" + "rest\n" * 9000, "src/main.lua": """
        local fs, process = require "perigee.fs", require "perigee.process"
        assert(fs.set_working_folder(fs.script_folder()))
        local file = io.open "data/text"
        print(file:read(), process.run { "cat", stdin = file }.stdout == ("rest\\n"):rep(9000))
        for _, path in ipairs { "data/text", "data/text/", "data/text/below" } do print(fs.make_folder(path)) end
        print(fs.make_folder "data", fs.write("data/new", ""), table.concat(fs.list "data", " "))"""})
    shell.output("$luac --exe --data data -o app src/main.lua")
    from_source = shell.output("$lua src/main.lua")
    expect(from_source.splitlines()[::4], ["first\ttrue", "true\ttrue\tnew text"])
    expect(shell.output("./app"), from_source)
