"""lua --coverage."""

import collections
import re
from pathlib import Path

from shell import ALL_VERSIONS, expect, in_versions

DIFFERENTIAL = Path(__file__).resolve().parents[1] / "differential"
SCRIPT = """\
local function double(x)
  return x * 2
end
local function unused()
  local y = 1
  return y
end
for i = 1, 3000 do
  if i % 3 == 0 then
    double(i)
  end
end
"""


def records(shell, name="out.info"):
    """The lines of each file's record, by the file's name."""
    found = re.findall(r"(?s)SF:([^\n]*)\n(.*?)end_of_record", shell.read(name))
    return {Path(path).name: text.splitlines() for path, text in found}


def line_counts(record):
    return dict(map(int, line[3:].split(",")) for line in record if line.startswith("DA:"))


@in_versions(*ALL_VERSIONS)
def test_coverage_lists_the_missed_lines(shell):
    shell.write("a.lua", SCRIPT + "print 'done'")
    outcome = shell.run("$lua --coverage a.lua")
    expect((outcome.code, outcome.out), (0, "done\n"))
    expect([line.split() for line in outcome.err.splitlines()],
           [["File", "Lines", "Run", "Share", "Missed"], ["a.lua", "9", "7", "77%", "5-6"]])


@in_versions(*ALL_VERSIONS)
def test_coverage_counts_lines_functions_and_branches_in_every_tier(shell):
    shell.write("a.lua", SCRIPT)
    for mode in ("", "off", "eager", "eager,deopt"):
        shell.output(f"rm -f out.info; PERIGEE_JIT={mode} $lua --coverage=out.info a.lua")
        record = records(shell)["a.lua"]
        assert {"FNDA:1000,double:1", "FNDA:0,unused:4", "DA:2,1000", "DA:5,0", "DA:9,3000"} <= set(record), record
        expect(sorted(line.split(",")[-1] for line in record if line.startswith("BRDA:9,")), ["1000", "2000"], mode)


def test_coverage_is_written_however_the_run_ends(shell):
    shell.write("m.lua", "return function()\n  coroutine.yield()\n  return 1\nend")
    for ending, code in (("error 'x'", 1), ("os.exit(3)", 3), ("os.exit(4, true)", 4), ("while true do end", 1)):
        shell.write("a.lua", f"coroutine.wrap(require 'm')()\n{ending}")
        expect(shell.run("rm -f out.info; $lua --timeout 1 --coverage=out.info a.lua").code, code, ending)
        counts = line_counts(records(shell)["m.lua"])
        expect((counts[2], counts[3]), (1, 0), ending)


def test_coverage_of_parallel_runs_adds_up(shell):
    shell.write("a.lua", SCRIPT)
    shell.output("for run in {1..16}; do $lua --coverage=out.info a.lua & done; wait")
    expect(line_counts(records(shell)["a.lua"])[2], 16_000)
    shell.write("a.lua", "\n\nlocal changed = true")
    shell.output("$lua --coverage=out.info a.lua")
    expect(line_counts(records(shell)["a.lua"]), {3: 1})


def test_coverage_refuses_a_file_that_it_cannot_add_to(shell):
    shell.write("a.lua", "print 'ran'")
    for name in ("a.lua", "missing/out.info"):
        outcome = shell.run(f"$lua --coverage={name} a.lua")
        assert (outcome.code, outcome.out) == (1, "") and name in outcome.err, outcome
    expect(shell.read("a.lua"), "print 'ran'")


def test_coverage_takes_the_chosen_files(shell):
    shell.output("mkdir src; echo 'return 1' | tee src/one.lua > src/two.lua")
    shell.write("a.lua", "require 'src.one' require 'src.two' require 'pl.List'")
    for options, names in {"": {"a.lua", "one.lua", "two.lua"}, "--coverage-include src": {"one.lua", "two.lua"},
                           "--coverage-exclude '*two.lua'": {"a.lua", "one.lua"},
                           "--coverage-include '*/List.lua'": {"List.lua"}}.items():
        shell.output(f"rm -f out.info; $lua --coverage=out.info {options} a.lua")
        expect(set(records(shell)), names, options)


def test_coverage_of_a_busted_spec_renders(shell):
    shell.write("sign.lua", "return function(x)\n  if x < 0 then\n    return -1\n  end\n  return 1\nend\n")
    shell.write("sign_spec.lua", "it('is positive', function() assert.equal(1, require 'sign'(5)) end)")
    assert "1 success" in shell.output("$lua --coverage=out.info /usr/bin/busted sign_spec.lua")
    expect(set(records(shell)), {"sign.lua", "sign_spec.lua"})
    summary = shell.output("genhtml --branch-coverage -o html out.info")
    assert "(1 of 2 branches)" in summary and "sign.lua" in shell.output("ls -R html"), summary


# Runs generated programs from files. With HOOK, it writes down each line event.
FROM_FILES = """
local load, count, events = load, 0, os.getenv "HOOK" and io.open("events", "w")
local function note(_, line)
  local source = debug.getinfo(2, "S").source
  if source:find "^@program" then events:write(source:sub(2), " ", line, "\\n") end
end
local create = coroutine.create
function coroutine.create(body)
  local thread = create(body)
  if events then debug.sethook(thread, note, "l") end
  return thread
end
function coroutine.wrap(body)
  local function pass(resumed, ...) if resumed then return ... end error(..., 0) end
  local thread = coroutine.create(body)
  return function(...) return pass(coroutine.resume(thread, ...)) end
end
function _G.load(source, name, mode, environment)
  if name ~= "=program" then return load(source, name, mode, environment) end
  count = count + 1
  io.open("program" .. count, "w"):write(source):close()
  return loadfile("program" .. count, mode, environment)
end
"""


@in_versions(*ALL_VERSIONS)
def test_coverage_counts_what_a_line_hook_does_on_generated_programs(shell):
    shell.write("files.lua", FROM_FILES)
    for generator in ("language", "inlining"):
        shell.output(f"$lua {DIFFERENTIAL}/generate.lua {generator} {shell.version} 1 20 > all.lua")
        run = f"-l files {DIFFERENTIAL}/execute.lua all.lua"
        output = shell.output(f"HOOK=1 $lua {run}")
        events = collections.Counter(shell.read("events").splitlines())
        assert len(events) > 200, len(events)
        for mode in ("off", "eager", "eager,deopt"):
            line = f"rm -f out.info; PERIGEE_JIT={mode} $lua --coverage=out.info --coverage-include 'program*' {run}"
            expect(shell.output(line), output, (generator, mode))
            counted = {f"{name} {number}": count for name, record in records(shell).items()
                       for number, count in line_counts(record).items() if count}
            expect(sorted(counted.items() ^ events.items()), [], (generator, mode))
