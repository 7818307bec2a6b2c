"""Perigee's own modules in a whole run: the script's folder, carried files, the limits, and the program's end."""

import contextlib
import os
import signal
import time
from pathlib import Path

from shell import ALL_VERSIONS, Outcome, expect, in_versions
from terminal import CONTROL_C, Terminal

PROLOGUE = """local fs, json = require 'perigee.fs', require 'perigee.json'
              local process, time = require 'perigee.process', require 'perigee.time' """
# It has a child of its own, and leaves the ids of both in a file.
FAMILY = "{ 'sh', '-c', 'sleep 1000 & echo $$ $! > new && mv new ids; wait' }"
WAITS = (
    "time.sleep(math.huge)",
    "fs.read('fifo')",
    "fs.write('fifo', 'x')",
    "fs.copy('fifo', 'copy')",
    "local writer = io.open('fifo', 'r+') fs.copy('fifo', 'copy')",
    "process.run { 'sleep', '1000', stdin = ('x'):rep(1e6) }",
    "process.start { 'sleep', '1000' }:wait()",
    "process.start { 'sleep', '1000' }.stdout:read()",
    "process.start { 'sleep', '1000' }.stdin:write(('x'):rep(1e6))",
    "local t = {} for _ = 1, 60 do t = { t, t } end json.encode(t)",
)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def state_of(process_id):
    """Z also for a process that is gone."""
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2][0]
    except (FileNotFoundError, ProcessLookupError):
        return "Z"


def finish(process):
    try:
        return Outcome(process.wait(timeout=60), process.stdout.read(), process.stderr.read())
    finally:
        process.kill()


def expect_family_gone(shell, what):
    expect([state_of(each) for each in shell.read("ids").split()], ["Z", "Z"], what)
    (shell.folder / "ids").unlink()


@in_versions(*ALL_VERSIONS)
def test_the_script_folder_is_that_of_the_real_file_wherever_the_script_goes(shell):
    (shell.folder / "real dir").mkdir()
    shell.write("real dir/main.lua", PROLOGUE + "fs.set_working_folder '/' print(fs.script_folder())")
    (shell.folder / "link").symlink_to("real dir/main.lua")
    for line in ("$lua link", "cd 'real dir' && $lua main.lua"):
        expect(shell.output(line), f"{shell.folder.resolve()}/real dir\n")
    expect(shell.output("$lua - < link"), "nil\tthe running code is not from a script file\t2\n")


@in_versions(*ALL_VERSIONS)
def test_script_path_finds_the_modules_beside_a_script_first(shell):
    (shell.folder / "tool/pack").mkdir(parents=True)
    shell.write("tool/main", f"#!{shell.commands / shell.lua} --script-path\nprint((require 'near'), (require 'pack'))")
    shell.write("tool/near.lua", "return 'beside'")
    shell.write("tool/pack/init.lua", "return 'below'")
    shell.write("near.lua", "return 'working folder'")
    expect(shell.output("chmod +x tool/main && ln -s tool/main link && ./link"), "beside\tbelow\n")
    assert "module 'pack' not found" in shell.run("$lua link").err
    expect(shell.output("$lua --script-path -e 'print(package.path)'"), shell.output("$lua -e 'print(package.path)'"))
    outcome = shell.run("mv tool 'a;b' && $lua --script-path 'a;b/main'")
    assert outcome.code == 1 and "a;b' on package.path, where ';' and '?' have a meaning" in outcome.err, outcome


@in_versions("5.4")
def test_an_executable_shows_the_modules_its_data_as_the_source_does(shell):
    (shell.folder / "source/data/deep/empty").mkdir(parents=True)
    shell.write("source/data/a.txt", b"a\0\xff")
    shell.write("source/data/deep/'odd\" \n\udcff.txt", "odd")
    (shell.folder / "source/data/a.txt").chmod(0o755)
    shell.write("source/main.lua", PROLOGUE + """
        local home = fs.script_folder()
        local data, copy = home .. "/data", fs.temporary_folder().path .. "/copy"
        local function show(...)
          for _, value in ipairs(table.move({ ... }, 1, select("#", ...), 1, {})) do
            local text = type(value) == "table" and table.concat(value, "|") or tostring(value)
            io.write((text:gsub(home:gsub("%p", "%%%0"), "HOME")), " ")
          end
          print()
        end
        assert(fs.copy(data, copy))
        for path, kind in fs.walk(data, { follow_links = true }) do
          local copied = fs.join(copy, fs.relative(path, data))
          show(path, kind, fs.real_path(path), fs.is_file(path), fs.is_link(path), fs.status(copied).type)
          if kind == "file" then show(fs.read(path), fs.read(copied), fs.status(path).size) end
        end
        show(fs.list(data), fs.glob("**/*.txt", home), fs.glob(data .. "/*/"), fs.status(data .. "/a.txt").mode)
        for _, failing in ipairs { { fs.read, "" }, { fs.list, "/a.txt" }, { fs.read, "/no" },
                                   { fs.read_link, "/a.txt" } } do
          show(select(2, failing[1](data .. failing[2])))
        end
        fs.set_working_folder(home)
        show(fs.read "data/deep/../a.txt", fs.glob "d*/a*")""")
    from_source = shell.output("$lua source/main.lua")
    expect(len(from_source.splitlines()), 15, from_source)
    shell.output("mkdir away && $luac --exe --data source/data -o away/app source/main.lua && rm -r source")
    expect(shell.output("away/app"), from_source)


@in_versions("5.4")
def test_the_time_limit_ends_every_wait_in_the_modules(shell):
    os.mkfifo(shell.folder / "fifo")
    for source in WAITS:
        with shell.start("--timeout", "0.2", "-e", PROLOGUE + source) as process:
            outcome = finish(process)
        assert outcome.err.startswith(f"{shell.lua}: time limit exceeded\nstack traceback:\n"), (source, outcome)
        expect((outcome.code, os.listdir(shell.folder)), (1, ["fifo"]), source)


@in_versions("5.4")
def test_control_c_ends_every_wait_in_the_modules(shell):
    os.mkfifo(shell.folder / "fifo")
    for source in WAITS:
        with shell.start("-e", f"{PROLOGUE} io.write('ready\\n'):flush() {source}") as process:
            expect(process.stdout.readline(), "ready\n")
            if "json" not in source:
                wait_until(lambda: state_of(process.pid) == "S")
            process.send_signal(signal.SIGINT)
            outcome = finish(process)
        assert "interrupted!\nstack traceback:\n" in outcome.err, (source, outcome)
        expect((outcome.code, os.listdir(shell.folder)), (1, ["fifo"]), source)


@in_versions("5.3", "5.4")
def test_no_child_or_temporary_folder_outlasts_a_program_with_the_modules(shell):
    start = f"""{PROLOGUE} io.write(fs.temporary_folder().path) kept = process.start {FAMILY}
                while not fs.exists 'ids' do time.sleep(0.005) end """
    # The timer of --timeout is this signal, and sending it spares the test a race with the clock.
    for ending in ("", "error()", "os.exit(3)", "os.exit(3, true)",
                   "process.run { 'sh', '-c', 'kill -ALRM $PPID; exec sleep 1000' }"):  # fmt: skip
        with shell.start("--timeout", "1000", "-e", start + ending) as process:
            outcome = finish(process)
        assert outcome.out.startswith("/") and not Path(outcome.out).exists(), (ending, outcome)
        expect_family_gone(shell, ending)


@in_versions("5.4")
def test_no_child_or_temporary_folder_of_the_modules_outlasts_a_fatal_signal(shell):
    start = f"""{PROLOGUE} local path = fs.temporary_folder().path kept = process.start {FAMILY}
                while not fs.exists 'ids' do time.sleep(0.005) end local socket = require 'socket' print(path) """
    waits = ("while true do end", "io.read()", "kept:wait()", "socket.sleep(1000)")
    cases = [(signal.SIGTERM, each, ()) for each in waits] + [(signal.SIGHUP, waits[0], ("--coverage=out.info",))]
    for number, wait, options in cases:
        with shell.start(*options, "-e", f"{start} {wait} io.open('went-on', 'w')") as process:
            path = Path(process.stdout.readline().strip())
            assert path.is_dir(), path
            process.send_signal(number)
            expect((finish(process), path.exists()), (Outcome(-number), False), wait)
        expect_family_gone(shell, wait)
    expect(os.listdir(shell.folder), ["out.info"])


@in_versions("5.4")
def test_a_closed_pipe_ends_a_program_with_the_modules_at_that_write(shell):
    for write in ("print 'x'", "io.write 'x' io.flush()", "io.write(('x'):rep(1e6))", "fs.write('/dev/stdout', 'x')",
                  "io.write 'x' process.run { 'touch', 'went-on' }", "io.write 'x' io.popen 'touch went-on'"):  # fmt: skip
        source = f"{PROLOGUE} process.set_env('TMPDIR', '.') fs.temporary_folder() io.read() {write}"
        with shell.start("-e", source + " io.open('went-on', 'w')") as process:
            process.stdout.close()
            process.stdin.close()
            expect((process.wait(timeout=60), process.stderr.read()), (-signal.SIGPIPE, ""), write)
        expect(os.listdir(shell.folder), [], write)


@in_versions("5.4")
def test_the_time_limit_removes_a_temporary_folder_of_the_modules_while_c_code_waits(shell):
    source = f"""{PROLOGUE} local socket = require 'socket' process.set_env('TMPDIR', '.')
                 fs.temporary_folder() print 'ready' socket.sleep(1000)"""
    with shell.start("--timeout", "1000", "-e", source) as process:
        expect(process.stdout.readline(), "ready\n")
        wait_until(lambda: state_of(process.pid) == "S")
        wait_until(lambda: process.send_signal(signal.SIGALRM) or process.poll() is not None)  # the timer's ticks
        expect((finish(process).code, os.listdir(shell.folder)), (1, []))


@in_versions("5.4")
def test_an_interrupted_run_of_the_modules_stops_its_child_at_once(shell):
    source = f"""{PROLOGUE} local before = #fs.list '/proc/self/fd'
                 print(select(2, pcall(process.run, {FAMILY})), #fs.list '/proc/self/fd' - before)
                 io.flush() io.read()"""
    with shell.start("-e", source) as process:
        wait_until((shell.folder / "ids").exists)
        process.send_signal(signal.SIGINT)
        expect(process.stdout.readline(), "interrupted!\t0\n")
        expect_family_gone(shell, "while the program still runs")


@in_versions("5.4")
def test_a_detached_child_of_the_modules_outlasts_the_program(shell):
    child = int(shell.output(f"""$lua -e "{PROLOGUE} print(process.start {{ 'sleep', '1000', detach = true }}.id)" """))
    assert state_of(child) != "Z"
    os.kill(child, signal.SIGKILL)


@in_versions("5.4")
def test_the_modules_count_against_the_memory_limit(shell):
    shell.write("a.lua", PROLOGUE + """
        local descriptors, wide = #fs.list "/proc/self/fd", {}
        for _ = 1, 60 do wide = { wide, wide } end
        for _, grow in ipairs {
          function() fs.read "/dev/zero" end,
          function() process.run { "yes" } end,
          function() local child <close> = process.start { "yes" } child:wait() end,
          function() json.encode(wide) end,
          function() json.decode("[" .. ("{},"):rep(300000) .. "0]") end,
          function()
            local command = { "true", ("x"):rep(100000) }
            for index = 3, 100 do command[index] = command[2] end
            process.run(command)
          end,
        } do
          print(select(2, pcall(grow)))
        end
        collectgarbage()
        print(#fs.list "/proc/self/fd" - descriptors, collectgarbage "count" < 1000)""")
    expect(shell.output("$lua --max-memory 4M a.lua"), "not enough memory\n" * 6 + "0\ttrue\n")


@in_versions("5.4")
def test_the_modules_take_descriptors_back_from_dropped_handles(shell):
    source = """for _ = 1, 60 do assert(process.start { 'true' }):wait() io.open '/dev/null' assert(fs.list '.') end
                print 'done' """
    expect(shell.output(f'ulimit -n 32 && $lua -e "{PROLOGUE} {source}"'), "done\n")


@in_versions("5.4")
def test_the_modules_keep_the_order_of_output_and_replace_no_log(shell):
    shell.write("log", "0\n")
    shell.write("a.lua", PROLOGUE + """
        print(1) fs.write("/dev/stdout", "2\\n") print(3)
        process.run { "echo", 4, stdout = io.stdout }
        process.run { "echo", 5, stdout = io.stderr, stderr = io.stdout }""")
    expect(shell.run("$lua a.lua >> log"), Outcome(0, "", "5\n"))
    expect(shell.read("log"), "0\n1\n2\n3\n4\n")


@in_versions("5.4")
def test_the_modules_run_children_when_the_process_starts_oddly(shell):
    shell.write("a.lua", PROLOGUE + """
        local result = process.run { "sh", "-c", "cat; echo e >&2; exit 3", stdin = "in" }
        fs.write("result", result.code .. result.stdout .. result.stderr)""")
    for line in ("$lua a.lua <&- >&- 2>&-", "env --ignore-signal=CHLD $lua a.lua"):
        expect(shell.output(f"{line}; cat result; rm result"), "3ine\n", line)


@in_versions("5.4")
def test_a_write_of_the_modules_that_fails_leaves_the_old_file(shell):
    shell.write("file", "old")
    line = f"""ulimit -f 1; trap '' XFSZ; $lua -e "{PROLOGUE} print(fs.write('file', ('x'):rep(1e5)))" """
    expect(shell.output(line), "nil\tfile: File too large\t27\n")
    expect((shell.read("file"), os.listdir(shell.folder)), ("old", ["file"]))


@in_versions("5.4")
def test_a_write_of_the_modules_keeps_extended_attributes(shell):
    shell.write("file", "old")
    with contextlib.suppress(OSError):  # not every file system has them
        os.setxattr(shell.folder / "file", "user.note", b"kept")
    before = {name: os.getxattr(shell.folder / "file", name) for name in os.listxattr(shell.folder / "file")}
    shell.output(f"""$lua -e "{PROLOGUE} assert(fs.write('file', 'new'))" """)
    expect((shell.read("file"), {name: os.getxattr(shell.folder / "file", name) for name in before}), ("new", before))


@in_versions("5.4")
def test_a_child_of_the_modules_can_use_the_terminal(shell):
    shell.write("a.lua", PROLOGUE + """
        print(process.is_terminal(io.stdin), process.run { "head", "-n", 1, "/dev/tty" }.stdout:upper())
        process.run { "sh", "-c", "echo ready; exec sleep 1000", stdout = io.stdout }""")
    with Terminal(shell, "exec $lua a.lua") as terminal:
        terminal.type("typed\n")
        terminal.until("true\tTYPED")
        terminal.until("ready")
        terminal.type(CONTROL_C)
        code, rest = terminal.finish()
    assert code == 1 and "interrupted!" in rest, rest


@in_versions("5.4")
def test_json_of_the_modules_ignores_the_locale(shell):
    definition = Path(__file__).parents[1] / "bytecode/decimal_comma.locale"
    shell.run(f"localedef -c -i '{definition}' ./comma")
    source = "assert(os.setlocale('comma', 'numeric')) print(1.5, json.encode(json.decode '[1.5,2.5e-7]'))"
    expect(shell.output(f'LOCPATH=. $lua -e "{PROLOGUE} {source}"'), "1,5\t[1.5,2.5e-07]\n")
