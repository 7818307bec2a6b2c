"""The libraries that face the system, against stock Lua's."""

from pathlib import Path

from shell import expect

ARGUMENTS = Path(__file__).with_name("odd_arguments.lua")


def test_odd_arguments_get_the_results_of_stock_lua(shell):
    expected = shell.output(f"$lua {ARGUMENTS}", stock=True).splitlines()
    actual = shell.output(f"$lua {ARGUMENTS}").splitlines()
    assert len(expected) > 10000
    differences = [(ours, stock) for ours, stock in zip(actual, expected) if ours != stock]
    expect((len(actual), differences[:10]), (len(expected), []))


def test_lines_of_any_length_are_read_across_buffer_ends(shell):
    shell.write("data", "".join("x" * size + "\0y\n" for size in (*range(4080, 4100), 0, 70000, 1)) + "\n12 0x1p4 rest")
    shell.write("a.lua", """
        for _, format in ipairs {"l", "L", 1000, 4096} do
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
