"""lua --profile. The scripts spin for a given processor time, so their shares do not depend on the machine."""

import re
from xml.etree import ElementTree

from shell import EARLY_VERSIONS, VERSIONS, Outcome, expect, in_versions

SPIN = """local function spin(seconds)
  local deadline, sum = os.clock() + seconds, 0
  repeat
    for i = 1, 50000 do sum = sum + i % 7 end
  until os.clock() > deadline
end
"""


def stacks_of(shell, source):
    """Maps each stack, as the names of its functions, to its milliseconds."""
    shell.write("p.lua", SPIN + source)
    shell.output("$lua --profile=p.folded p.lua")
    stacks = {}
    for line in shell.read("p.folded").splitlines():
        stack, ticks = line.rsplit(" ", 1)
        names = re.sub(r" \(p\.lua[:\d]*\)", "", stack)
        stacks[names] = stacks.get(names, 0) + int(ticks)
    return stacks


def hottest(stacks):
    return max(stacks, key=stacks.get)


@in_versions(*EARLY_VERSIONS, *VERSIONS)
def test_the_profile_lists_the_hottest_function_and_line_first(shell):
    shell.write("p.lua", SPIN + "spin(0.2) print('done')")
    outcome = shell.run("$lua --profile p.lua")
    expect((outcome.code, outcome.out), (0, "done\n"))
    assert re.match(r"Profile of p.lua: \d+ ms of processor time\n", outcome.err), outcome
    assert re.search(r"total  function\n +\d+\.\d% +\d+\.\d%  spin \(p.lua:1\)\n", outcome.err), outcome
    assert re.search(r"own  line\n +\d+\.\d%  p.lua:4 in spin\n", outcome.err), outcome


def test_the_profile_shares_time_as_it_was_spent(shell):
    stacks = stacks_of(shell, """local M = {}
        function M.long() spin(0.3) end
        function short() spin(0.1) end
        M.long() short() os.execute('sleep 0.3')""")
    assert 240 < stacks["main chunk;M.long;spin"] < 360 and 60 < stacks["main chunk;short;spin"] < 140, stacks
    assert sum(stacks.values()) < 550, stacks


def test_the_profile_names_a_function_that_has_been_inlined(shell):
    # Compiled code calls a helper for the first, and does the second by itself.
    for work in "x // 7.1 % 3.3 ^ x", "1.1 / (2.2 / (3.3 / (4.4 / (5.5 / (6.6 / (7.7 / (x + 1)))))))":
        shell.write("p.lua", f"""local function heavy(x)
              return {work}
            end
            local sum = 0.0
            repeat
              for i = 1, 50000 do sum = heavy(sum + (i & 31)) end
            until os.clock() > 0.3""")
        outcome = shell.run("$lua --profile p.lua")
        assert re.search(r"total  function\n +\d+\.\d% +\d+\.\d%  heavy \(p.lua:1\)\n", outcome.err), outcome
        assert re.search(r"own  line\n +\d+\.\d%  p.lua:2 in heavy\n", outcome.err), outcome


def test_the_profile_reaches_through_coroutines(shell):
    stacks = stacks_of(shell, """local function inner() spin(0.1) end
        local function outer() coroutine.resume(coroutine.create(inner)) end
        coroutine.wrap(outer)()""")
    expect(hottest(stacks), "main chunk;coroutine.wrap;outer;coroutine.resume;inner;spin")


def test_the_profile_weighs_a_long_builtin_by_its_time(shell):
    stacks = stacks_of(shell, """local text = ('ab'):rep(1e7)
        repeat local _ = text:reverse() until os.clock() > 0.3
        spin(0.1)""")
    expect(hottest(stacks), "main chunk;string.reverse", stacks)


def test_the_profile_bounds_a_deep_stack(shell):
    stacks = stacks_of(shell, """local function down(n) if n == 0 then spin(0.2) else down(n - 1) end end
        down(100000)""")
    expect(hottest(stacks), "(older calls);down;spin")


def test_the_profile_outlives_collected_functions(shell):
    stacks = stacks_of(shell, """for _, name in ipairs{'first', 'second', 'third'} do
          load('local spin = ... spin(0.05)', '=' .. name)(spin)
          collectgarbage()
        end""")
    assert all(f"main chunk;main chunk ({name});spin" in stacks for name in ("first", "second", "third")), stacks


def test_a_profile_lets_the_collector_free_idle_code(shell):
    shell.write("p.lua", """local source, kept = ('t = { tostring(...) }\\n'):rep(60), {}
        for i = 1, 400 do kept[i] = load(source, '=kept') kept[i](i) end
        collectgarbage() collectgarbage() collectgarbage()
        local idle = collectgarbage 'count'
        for i, each in ipairs(kept) do each(i) end
        print(t[1], collectgarbage 'count' > 1.5 * idle)""")
    for option in ("--profile", "--profile-allocations"):
        expect(shell.output(f"$lua --no-jit {option}=p.folded p.lua"), "400\ttrue\n", option)
    assert "main chunk (kept)" in shell.read("p.folded")


def test_the_profile_comes_however_the_script_ends(shell):
    endings = {"error('boom')": 1, "os.exit(7)": 7, "os.exit(0, true)": 0, "coroutine.wrap(os.exit)(3)": 3}
    for ending, code in endings.items():
        shell.write("p.lua", SPIN + "spin(0.05) " + ending)
        outcome = shell.run("$lua --profile p.lua")
        expect((outcome.code, outcome.err.count("spin (p.lua:1)")), (code, 1), outcome)
    shell.write("p.lua", SPIN + "spin(0.05) os.execute 'kill -ALRM $PPID' spin(100)")  # as the time limit would
    outcome = shell.run("$lua --profile --timeout 1000 p.lua")
    assert outcome.code == 1 and re.search(r"(?s)time limit exceeded.*spin \(p.lua:1\)", outcome.err), outcome


def test_a_flame_graph_of_the_profile_shows_any_name_as_text(shell):
    shell.write("p.lua", SPIN + r"""load('local spin = ... spin(0.1)', '=<script>&"é;\n\255\27]]>')(spin)""")
    shell.write("p.svg", "an older and longer file" * 10000)
    shell.output("$lua --profile=p.svg p.lua && $lua --profile=p.folded p.lua")
    image = ElementTree.parse(shell.folder / "p.svg")
    titles = [title.text.rsplit(": ", 1)[0] for title in image.iterfind(".//{*}title")]
    assert {"all", "spin (p.lua:1)", r'main chunk (<script>&"é;\10\255\27]]>)'} <= set(titles), titles
    expect(len(image.findall(".//{*}script")), 1)
    assert r';main chunk (<script>&"é,\10\255\27]]>);spin' in shell.read("p.folded")


def test_a_profile_without_samples_is_still_well_formed(shell):
    shell.output("$lua --profile=p.svg -e ''")
    expect(ElementTree.parse(shell.folder / "p.svg").getroot().tag, "{http://www.w3.org/2000/svg}svg")


def test_a_profile_that_cannot_be_written_is_an_error(shell):
    wanted = "'--profile' takes a file name that ends in .svg or .folded, not 'p.lua'"
    expect(shell.run("$lua --profile=p.lua -e 'print(1)'"), Outcome(1, "", f"{shell.lua}: {wanted}\n"))
    wanted = "cannot open none/p.svg: No such file or directory"
    expect(shell.run("$lua --profile=none/p.svg -e 'print(1)'"), Outcome(1, "", f"{shell.lua}: {wanted}\n"))
    wanted = "cannot write p.svg: No space left on device"
    outcome = shell.run("ln -s /dev/full p.svg; $lua --profile=p.svg -e 'print(1)'")
    expect(outcome, Outcome(1, "1\n", f"{shell.lua}: {wanted}\n"))
