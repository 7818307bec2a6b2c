"""lua --profile-allocations."""

import re
from pathlib import Path
from xml.etree import ElementTree

from shell import ALL_VERSIONS, Outcome, expect, in_versions

DIFFERENTIAL = Path(__file__).resolve().parents[1] / "differential"
TIERS = ("off", "", "eager", "eager,no-optimizer", "eager,baseline")
# The lines that allocate are apart, and each is followed by one that does not. The result is what each function takes,
# by the collector's count.
SCRIPT = """\
local kept, count = {false}, ...
local function point(i)
  local made = {x = i, y = i}
  return made
end
local function tables(i)
  local made = point(i)
  i = i + 1
  kept[1] = made
end
local function closures(i)
  local made = function() return i end
  i = i + 1
  kept[1] = made
end
local function joins(i)
  local made = "a long prefix, to make a string that is never interned: " .. i
  i = i + 1
  kept[1] = made
end
local function builtins(i)
  local made = string.rep("x", 300)
  i = i + 1
  kept[1] = made
end
local function yields(i)
  local made = {i, i, i}
  i = i + 1
  coroutine.yield(made)
end
local resume = coroutine.wrap(function() for i = 1, math.huge do yields(i) end end)
local loops = {
  [3] = function() for i = 1, count do tables(i) end end,
  [12] = function() for i = 1, count do closures(i) end end,
  [17] = function() for i = 1, count do joins(i) end end,
  [22] = function() for i = 1, count do builtins(i) end end,
  [27] = function() for i = 1, count do kept[1] = resume() end end,
}
collectgarbage "stop"
for line, loop in pairs(loops) do
  local before = collectgarbage "count"
  loop()
  print(line, (collectgarbage "count" - before) * 1024)
end
"""


def rows(table, pattern):
    return {name: int(size) for size, name in re.findall(rf"(?m)^ *(\d+) +[\d.]+% +{pattern}", table)}


def is_near(actual, expected):
    return abs(actual - expected) < 0.1 * expected


@in_versions(*ALL_VERSIONS)
def test_the_profile_of_allocations_agrees_with_the_collector_by_line_in_every_tier(shell):
    shell.write("p.lua", SCRIPT)
    # Compiled code adds garbage that it never made to the count, so the interpreter is the measure for all.
    interpreted = shell.output("$lua --no-jit p.lua 30000").splitlines()
    counted = {line: float(size) for line, size in map(str.split, interpreted)}
    expect(len(counted), 5)
    for tier in TIERS:
        outcome = shell.run(f"PERIGEE_JIT={tier} $lua --profile-allocations p.lua 30000")
        lines = rows(outcome.err, r"p\.lua:(\d+) in")
        assert all(is_near(lines.get(line, 0), counted[line]) for line in counted), (tier, outcome)
        total = int(re.match(r"Profile of p.lua: (\d+) bytes allocated\n", outcome.err)[1])
        assert 0.97 * total < sum(lines[line] for line in counted) <= total, (tier, outcome)
        functions = rows(outcome.err, r"[\d.]+% +(\S+)")
        expect((functions["point"], functions["closures"]), (lines["3"], lines["12"]), tier)


def test_the_profile_of_allocations_counts_garbage_and_large_blocks(shell):
    # The list comes first, since its small beginnings would later be sampled and not counted.
    shell.write("p.lua", """local function large() return #string.rep('x', 5000000) end
        local function grow() local list = {} for i = 1, 1 << 20 do list[i] = i end end
        grow() for i = 1, 10 do large() end""")
    shell.output("$lua --profile-allocations=p.folded p.lua")
    stacks = {stack: int(size) for stack, size in (line.rsplit(" ", 1) for line in shell.read("p.folded").splitlines())}
    assert 50_000_000 <= stacks["main chunk (p.lua);large (p.lua:1);string.rep"] < 50_100_000, stacks
    assert 9 << 20 <= stacks["main chunk (p.lua);grow (p.lua:2)"] < 20 << 20, stacks


def test_the_profile_of_allocations_charges_a_builtin_and_not_its_callback(shell):
    shell.write("p.lua", """local function callback(word) return nil end
        local text = ("x"):rep(100) .. " y"
        for i = 1, 2000 do string.gsub(text, "x+", callback) end""")
    functions = rows(shell.run("$lua --profile-allocations p.lua").err, r"[\d.]+% +(\S+)")
    assert functions["string.gsub"] >= 200_000 and functions.get("callback", 0) < 2000, functions


@in_versions("5.4")
def test_the_profile_of_allocations_has_nothing_that_the_jit_removes(shell):
    shell.write("p.lua", "local sum = 0\nfor i = 1, 1000000 do local p = {x = i} sum = sum + p.x end")
    compiled, interpreted = (rows(shell.run(f"PERIGEE_JIT={tier} $lua --profile-allocations p.lua").err, r"(p\.lua:2)")
                             for tier in ("", "off"))  # fmt: skip
    has_jit = "JIT for" in shell.output("PERIGEE_JIT= $lua --version")
    expect(compiled["p.lua:2"] * 20 < interpreted["p.lua:2"], has_jit, (compiled, interpreted))


@in_versions("5.4")
def test_the_profile_of_allocations_does_not_keep_feedback_from_the_jit(shell):
    shell.write("p.lua", "for i = 1, 20000 do Kept = {x = i, y = i} end")
    log = shell.run("PERIGEE_JIT=eager $lua --jit-log --profile-allocations=p.folded p.lua").err
    expect([line for line in log.splitlines() if "a new path" in line and "set_field" in line], [])


@in_versions(*ALL_VERSIONS)
def test_the_profile_of_allocations_changes_nothing_that_generated_programs_print(shell):
    for generator in ("language", "inlining"):
        shell.output(f"$lua {DIFFERENTIAL}/generate.lua {generator} {shell.version} 1 10 > all.lua")
        run = f"{DIFFERENTIAL}/execute.lua all.lua"
        output = shell.output(f"$lua {run}")
        for tier in ("off", "eager,deopt", "eager,baseline"):
            expect(shell.output(f"PERIGEE_JIT={tier} $lua --profile-allocations=p.folded {run}"), output, tier)
            assert "(program" in shell.read("p.folded"), (generator, tier)


def test_a_flame_graph_of_allocations_is_in_bytes(shell):
    shell.output("$lua --profile-allocations=p.svg -e 'x = (\"x\"):rep(1e6)'")
    titles = [title.text for title in ElementTree.parse(shell.folder / "p.svg").iterfind(".//{*}title")]
    assert any(re.fullmatch(r"string.rep: 1000\d\d\d bytes, 9\d\.\d%", title) for title in titles), titles


def test_the_profile_of_allocations_outlasts_the_memory_limit(shell):
    outcome = shell.run("$lua --max-memory 4M --profile-allocations -e 'local t while true do t = {t} end'")
    expect(outcome.code, 1)
    assert re.search(r"(?s)not enough memory.*\d{7} +9\d.\d% +\(command line\):1", outcome.err), outcome


def test_a_profile_is_of_time_or_of_allocations(shell):
    wanted = f"{shell.lua}: give only one of '--profile' and '--profile-allocations'\n"
    expect(shell.run("$lua --profile --profile-allocations -e ''"), Outcome(1, "", wanted))
