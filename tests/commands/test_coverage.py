"""lua --coverage."""

import collections
from pathlib import Path

from lcov import calls, fields, line_counts, records
from shell import EVERY_VERSION, Outcome, expect, in_versions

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


@in_versions(*EVERY_VERSION)
def test_coverage_lists_the_missed_lines(shell):
    shell.write("a.lua", SCRIPT + "print 'done'")
    outcome = shell.run("$lua --coverage a.lua")
    expect((outcome.code, outcome.out), (0, "done\n"))
    expect([line.split() for line in outcome.err.splitlines()],
           [["File", "Lines", "Run", "Share", "Missed"], ["a.lua", "11", "8", "72%", "4-6"]])


@in_versions(*EVERY_VERSION)
def test_coverage_counts_lines_functions_and_branches_in_every_tier(shell):
    shell.write("a.lua", SCRIPT)
    for mode in ("", "off", "eager", "eager,deopt"):
        shell.output(f"rm -f out.info; PERIGEE_JIT={mode} $lua --coverage=out.info a.lua")
        record = records(shell)["a.lua"]
        assert {"FNDA:1000,double:1", "FNDA:0,unused:4", "DA:2,1000", "DA:5,0", "DA:9,3000"} <= set(record), record
        expect(sorted(line.split(",")[-1] for line in record if line.startswith("BRDA:9,")), ["1000", "2000"], mode)


def test_coverage_is_written_however_the_run_ends(shell):
    shell.write("m.lua", "return function()\n  coroutine.yield()\n  return 1\nend")
    # The signal is that of the time limit, which so does not depend on the machine's speed.
    late = "os.execute 'kill -ALRM $PPID' while true do end"
    for ending, code in (("error 'x'", 1), ("os.exit(3)", 3), ("os.exit(4, true)", 4), (late, 1)):
        shell.write("a.lua", f"coroutine.wrap(require 'm')()\n{ending}")
        expect(shell.run("rm -f out.info; $lua --timeout 1000 --coverage=out.info a.lua").code, code, ending)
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


@in_versions("5.4")
def test_coverage_patterns_are_about_the_project_and_not_the_folders_above_it(shell):
    project = "lib/lua/build/[x]/app"
    files = {"main": "main.lua", "top": "app/top.lua", "deep": "spec/app/deep.lua", "spec": "spec/spec.lua",
             "own": "lua/own.lua", "sibling": "../app2/app/sibling.lua", "linked": "link/linked.lua"}  # fmt: skip
    shell.output(f"mkdir -p '{project}' elsewhere && ln -s $PWD/elsewhere '{project}/link'")
    for path in files.values():
        shell.output(f"cd '{project}' && mkdir -p $(dirname {path}) && echo 'return 1' > {path}")
    loads = " ".join(f"dofile '{path}'" for path in files.values() if path != "main.lua")
    shell.write(f"{project}/main.lua", f"require 'pl.List' {loads}")
    everything = set(files)
    for options, names in {
        "": everything, "-include .": everything - {"sibling"},
        "-include app": {"top", "deep"}, "-include ./app": {"top"}, "-include app/": {"top", "deep"},
        "-include lua": {"own"}, "-include link": {"linked"}, "-include ../app2": {"sibling"},
        "-include spec/../app": {"top"}, "-include './*/top.lua'": {"top"}, '-include "$PWD/spec"': {"spec", "deep"},
        "-include build": set(), "-exclude build": everything, "-exclude '*/build/*'": everything,
        "-exclude 'b*'": everything, "-exclude app": everything - {"top", "deep", "sibling"},
    }.items():  # fmt: skip
        option = options and f"--coverage{options}"
        shell.output(f"rm -f out.info; cd '{project}'; $lua --coverage=$OLDPWD/out.info {option} main.lua")
        expect(sorted(name.removesuffix(".lua") for name in records(shell)), sorted(names), options)


@in_versions(*EVERY_VERSION)
def test_coverage_counts_an_included_file_that_never_loads_as_missed(shell):
    shell.output("mkdir -p src/deep src/.cache src/vendor src/share/lua other; ln -s .. src/loop; mkfifo src/pipe.lua")
    for name in ("src/used.lua", "src/.cache/hidden.lua", "src/vendor/excluded.lua", "src/share/lua/installed.lua",
                 "other/other.lua", "src/notes.txt"):  # fmt: skip
        shell.write(name, "return 1")
    shell.write("src/deep/unused.lua", SCRIPT + "print 'this must not run'")
    shell.write("src/windows.lua", "#!/usr/bin/lua\r\nx = 1\r\n".encode("utf-16"))
    shell.write("src/newer.lua", "global x\nx = 1")
    shell.write("src/broken.lua", "-- a comment\nif\n\nif")
    shell.write("src/empty.lua", "")
    run = "$lua --coverage=out.info --coverage-include src --coverage-exclude vendor -e 'require [[src.used]]'"
    expect(shell.output(run), "")
    found = {name: line_counts(record) for name, record in records(shell).items()}
    expect(sorted(found), ["broken.lua", "newer.lua", "unused.lua", "used.lua", "windows.lua"])
    expect([found[name] for name in ("used.lua", "windows.lua", "broken.lua")], [{1: 1}, {2: 0}, {2: 0, 4: 0}])
    expect((list(found["unused.lua"].values()), set(found["newer.lua"].values())), ([0] * 11, {0}))
    expect(calls(records(shell)["unused.lua"]), {"double:1": 0, "unused:4": 0})

    shell.output(f"{run} -e 'dofile [[src/deep/unused.lua]]' && {run}")
    expect(line_counts(records(shell)["unused.lua"])[2], 1000)
    table = shell.run("$lua --coverage-include 'src/[uw]*.lua' src/used.lua").err
    expect([line.split() for line in table.splitlines()[1:]],
           [["src/used.lua", "1", "1", "100%"], ["src/windows.lua", "1", "0", "0%", "2"], ["Total", "2", "1", "50%"]])


@in_versions(*EVERY_VERSION)
def test_coverage_leaves_out_what_luacov_comments_disable(shell):
    source = """\
local text = "-- luacov: disable" .. [==[
-- luacov: disable
]] ]==] .. '\\' -- luacov: disable'
--[[
-- luacov: disable
]] local a = 1 -- luacov: disable this
if not text then error "x" end --luacov:disable\t
local function never(x)
  if x then return 1 end
end
a = 2 --   luacov:   enable
local function hollow()
  -- luacov: disable
  print "never"
  -- luacov: enable
end
a = 3
-- luacov: disable
if not a then
  print "never"
end
"""
    for contents in (source.encode(), source.replace("\n", "\r\n").encode("utf-8-sig"), source.encode("utf-16")):
        shell.write("a.lua", contents)
        for script in ("--coverage-include a.lua -e ''", "--coverage-min 100 a.lua"):
            shell.output(f"rm -f out.info; $lua --coverage=out.info {script}")
            record = records(shell)["a.lua"]
            expect(set(line_counts(record)) - {1, 3}, {6, 11, 16, 17})
            expect((calls(record), fields(record, "BRDA")), ({}, []))


def test_coverage_below_the_minimum_is_a_failure(shell):
    shell.write("a.lua", "local x = 1\nif ... then\n  x = 2\nend\nreturn x, Status and os.exit(Status)")
    shortfall = f"{shell.lua}: 3 of 4 lines ran (75.00%), which is below the minimum of 75.1%\n"
    for options, code in {"75 a.lua": 0, "0 a.lua": 0, "100% a.lua all": 0, "75.1 a.lua": 1,
                          "75.1 -e Status=0 a.lua": 1, "75.1 -e Status=7 a.lua": 7}.items():  # fmt: skip
        outcome = shell.run(f"$lua --coverage-min {options}")
        expect((outcome.code, outcome.err.endswith(shortfall)), (code, code != 0), options)
        assert "Share" in outcome.err, outcome
    assert "no line was covered" in shell.run("! $lua --coverage-min 1 -e ''").err
    for value in ("101", "-1", "nan", "8o", "%"):
        wanted = f"{shell.lua}: '--coverage-min' takes a percentage from 0 to 100, not '{value}'\n"
        expect(shell.run(f"$lua --coverage-min={value} a.lua"), Outcome(1, "", wanted))


def test_the_minimum_of_coverage_is_for_the_lua_files_of_all_runs_in_a_file(shell):
    shell.write("out.info", "SF:/x/a.c\nDA:1,0\nend_of_record\n")
    shell.write("a.lua", "if ... then\n  x = 1\nelse\n  x = 2\nend")
    shell.write("b.lua", "x = 1")
    for script, code in (("a.lua", 1), ("b.lua", 1), ("--coverage-exclude a.lua b.lua", 0),
                         ("a.lua x", 0), ("b.lua", 0)):
        expect(shell.run(f"$lua --coverage=out.info --coverage-min 100 {script}").code, code, script)


def test_coverage_of_a_busted_spec_renders(shell):
    shell.write("sign.lua", "return function(x)\n  if x < 0 then\n    return -1\n  end\n  return 1\nend\n")
    shell.write("sign_spec.lua", "it('is positive', function() assert.equal(1, require 'sign'(5)) end)")
    assert "1 success" in shell.output("$lua --coverage=out.info /usr/bin/busted sign_spec.lua")
    expect(set(records(shell)), {"sign.lua", "sign_spec.lua"})
    summary = shell.output("genhtml --branch-coverage -o html out.info")
    assert "(1 of 2 branches)" in summary and "sign.lua" in shell.output("ls -R html"), summary


# Runs generated programs from files. With HOOK, it writes down each line event.
FROM_FILES = """
local load, count, events = loadstring or load, 0, os.getenv "HOOK" and io.open("events", "w")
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
local function load_from_file(source, name, mode, environment)
  if name ~= "=program" then return load(source, name, mode, environment) end
  count = count + 1
  local file = io.open("program" .. count, "w")
  file:write(source)
  file:close()
  return loadfile("program" .. count, mode, environment)
end
_G[setfenv and "loadstring" or "load"] = load_from_file
"""


@in_versions(*EVERY_VERSION)
def test_coverage_counts_what_a_line_hook_does_on_generated_programs(shell):
    shell.write("files.lua", FROM_FILES)
    for generator in ("language", "inlining"):
        shell.output(f"lua5.4 {DIFFERENTIAL}/generate.lua {generator} {shell.version} 1 20 > all.lua")
        run = f"-l files {DIFFERENTIAL}/execute.lua all.lua"
        output = shell.output(f"HOOK=1 $lua {run}")
        events = collections.Counter(shell.read("events").splitlines())
        assert len(events) > 200, len(events)
        for mode in ("off", "eager", "eager,deopt"):
            line = f"rm -f out.info; PERIGEE_JIT={mode} $lua --coverage=out.info --coverage-include 'program*' {run}"
            expect(shell.output(line), output, (generator, mode))
            counted, expected = collections.Counter(), events.copy()
            for name, record in records(shell).items():
                counted.update({f"{name} {number}": count for number, count in line_counts(record).items()})
                # A function's first line, if it has no code, counts its calls.
                for line, function in fields(record, "FN"):
                    if not events[f"{name} {line}"] and counted[f"{name} {line}"]:
                        expected[f"{name} {line}"] += calls(record)[function]
            expect(sorted((+counted).items() ^ (+expected).items()), [], (generator, mode))
