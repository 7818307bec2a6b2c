"""The libraries that face the system, against stock Lua's."""

import re
from pathlib import Path

from shell import EARLY_VERSIONS, expect, in_versions

ARGUMENTS = Path(__file__).with_name("odd_arguments.lua")


def test_odd_arguments_get_the_results_of_stock_lua(shell):
    expected = shell.output(f"$lua {ARGUMENTS}", stock=True).splitlines()
    actual = shell.output(f"$lua {ARGUMENTS}").splitlines()
    assert len(expected) > 10000
    differences = [(ours, stock) for ours, stock in zip(actual, expected) if ours != stock]
    expect((len(actual), differences[:10]), (len(expected), []))


def differs_as_documented(ours, stock):
    """These are the faulty calls of docs/differences.md."""
    blamed = [re.search(r"bad argument #(\d)", line) for line in (ours, stock)]
    return (all(blamed) and blamed[0][1] != blamed[1][1]) or re.match(r"lines\(nil|close\(\)|getinfo\(.*-1", ours)


@in_versions(*EARLY_VERSIONS)
def test_odd_arguments_get_the_results_of_early_stock_lua(shell):
    # Stock 5.2 names a function by the first path that it finds to it, which changes from run to run.
    expected, actual = (re.sub(r" to '[^']*'", "", shell.output(f"$lua {ARGUMENTS}", stock=stock))
                        .replace("memory allocation error: block too big", "not enough memory").splitlines()
                        for stock in (True, False))
    assert len(expected) > 20000
    differences = [pair for pair in zip(actual, expected) if pair[0] != pair[1] and not differs_as_documented(*pair)]
    expect((len(actual), differences[:10]), (len(expected), []))


def test_lines_of_any_length_are_read_across_buffer_ends(shell):
    shell.write("data", "".join("x" * size + "\0y\n" for size in (*range(4080, 4100), 0, 70000, 1)) + "\n12 0x1p4 rest")
    shell.write("a.lua", """
        for _, format in ipairs {"l", "L", 1000, 4096, 50000} do
          io.input(...)
          for piece in io.lines(nil, format) do io.write(#piece, piece:sub(-2), " ") end
        end
        local f = io.open(...)
        print(#f:read(), f:seek(), f:read("n"), #f:read(), f:seek("end", -13), f:read("n", "n", 1, "a", "a", "l", "a"))
        """)  # fmt: skip
    shell.like_stock("$lua a.lua data")


def test_reads_and_writes_on_one_file_keep_their_order(shell):
    shell.write("a.lua", """
        local f = io.open("data", "w+")
        for i = 1, 3000 do f:write(i, " ", i / 2, "\\n") end
        f:seek("set") print(f:read()) f:seek("cur") f:write("over") f:flush() print(f:read("L", 5))
        for _, mode in ipairs {"no", "line", "full"} do
          io.stdout:setvbuf(mode) io.write(mode, "\\n", "rest") os.execute("echo child") io.flush()
        end
        io.write("first ") io.popen("cat", "w"):write("second\\n"):close()
        print(f:seek("set"), #f:read("a"))""")  # fmt: skip
    shell.like_stock("$lua a.lua")


def test_the_debug_prompt_runs_commands_until_told_to_go_on(shell):
    shell.like_stock("$lua -e 'debug.debug() print(x, io.read())'", stdin="x = 1\nerror('e')\nx x\ncont\nrest\n")


def test_a_whole_file_is_read_whatever_size_it_claims(shell):
    shell.write("data", "".join(f"{number}\n" for number in range(50000)))
    copy = "$lua -e 'io.input(arg[1]) io.write(io.read(1, [[a]]))' /dev/null"
    for name in ("data", "/proc/version", "/sys/devices/system/cpu/possible"):  # these claim 0 and 4096 bytes
        if Path(shell.folder, name).exists():
            expect(shell.output(f"{copy} {name}"), Path(shell.folder, name).read_text(), name)


def test_a_library_that_cannot_be_linked_says_at_which_stage(shell):
    shell.write("broken.so", "not a library" * 100)
    shell.write("a.lua", """
        print(package.loadlib("libm.so.6", "*"))
        print(package.loadlib("libm.so.6", "absent"))
        print(package.loadlib("./broken.so", "*"))
        package.path, package.cpath = "?.none", "./?.so"
        for _, name in ipairs {"broken", "broken.part", "m", "m.part", "m-v2"} do print(pcall(require, name)) end
        """)  # fmt: skip
    shell.output("c++ -shared -o m.so -x c++ /dev/null && cp m.so m-v2.so")
    shell.like_stock("$lua a.lua")
