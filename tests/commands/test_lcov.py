"""The file of lua --coverage=FILE: that it is consistent, and what adding to it does."""

import os

from lcov import calls, fields, inconsistencies, line_counts, records
from shell import ALL_VERSIONS, expect, in_versions

AWKWARD = """\
local function abs(x) return x < 0 and -x or x end
local function checked(x)
  if assert(x) then return 1 end
end
local pair = {function() end, function(x) return x or 1 end, ["a,b"] = function(
  ...
)
end}
local function outer()
  return function()
    return pair and 1 end end
coroutine.wrap(function()
  if coroutine.yield() then return end
end)()
pcall(checked, ...)
if ... then abs(1) outer()() end
"""
# The dialects have code on different lines of this, and test its conditions in different senses.
LOOPS = """\
local function first(list)
  for _, value in ipairs(list) do
    if value > 2 then
      break
    end
  end
end
first {1, 2, 3}
for i = 1, 4 do
  if i == 4 then goto continue end
  ::continue::
end
if _VERSION == "Lua 5.3" then
  Flavour = "old"
else
  Flavour = "new"
end
"""
# What version 0.1.0 wrote for it.
RELEASED = {
    "5.3": """FN:1,first:1 FNDA:1,first:1 FNF:1 FNH:1 BRDA:3,0,0,2 BRDA:3,0,1,1 BRDA:10,0,0,3 BRDA:10,0,1,1
              BRDA:13,0,0,1 BRDA:13,0,1,0 BRF:6 BRH:5 DA:2,3 DA:3,3 DA:7,2 DA:8,1 DA:9,5 DA:10,4 DA:13,1 DA:14,1
              DA:16,0 DA:17,1 LF:10 LH:9 end_of_record""",
    "5.4": """FN:1,first:1 FNDA:1,first:1 FNF:1 FNH:1 BRDA:3,0,0,2 BRDA:3,0,1,1 BRDA:10,0,0,1 BRDA:10,0,1,3
              BRDA:13,0,0,0 BRDA:13,0,1,1 BRF:6 BRH:5 DA:2,3 DA:3,3 DA:6,1 DA:7,2 DA:8,1 DA:9,5 DA:10,4 DA:13,1
              DA:14,0 DA:16,1 DA:17,1 LF:11 LH:10 end_of_record""",
    "5.5": """FN:1,first:1 FNDA:1,first:1 FNF:1 FNH:1 BRDA:3,0,0,1 BRDA:3,0,1,2 BRDA:10,0,0,1 BRDA:10,0,1,3
              BRDA:13,0,0,0 BRDA:13,0,1,1 BRF:6 BRH:5 DA:2,3 DA:3,3 DA:4,1 DA:6,0 DA:7,2 DA:8,1 DA:9,5 DA:10,4
              DA:13,1 DA:14,0 DA:16,1 DA:17,1 LF:12 LH:10 end_of_record""",
}
FOREIGN = """\
#a comment
TN:unit
SF:/x/a.c
VER:1234
FN:1,3,main
FNDA:1,main
BRDA:2,e0,f(a, b),-
BRDA:2,U1,0,1e+20
MCDC:2,2,t,1,0,a && b
DA:1,1,rXkw0Hq0kUUkxMzbDdvPpA
DA:2,18446744073709551616
end_of_record
SF:/x/caf\xe9.c
FNL:0,1,3
FNA:0,1,main
DA:1,1
end_of_record

TN:other
SF:/x/a.c
DA:1,2
end_of_record
"""


def contents(shell):
    return (shell.folder / "out.info").read_bytes()


def path_of(shell, name):
    return (shell.folder / name).resolve()


@in_versions("5.4")
def test_the_rules_for_lcov_find_each_inconsistency(shell):
    shell.write("a.lua", "\n\n")
    good = "FN:1,f FNDA:1,f FNF:1 FNH:1 BRDA:2,0,0,1 BRDA:2,0,1,0 BRF:2 BRH:1 DA:1,1 DA:2,1 LF:2 LH:2"
    expect(inconsistencies(path_of(shell, "a.lua"), good.split()), [])
    for old, new, wanted in (("FN:1", "FN:3", "has no DA"), ("DA:1,1", "DA:3,1", "not in the file"),
                             (" DA:2,1", " DA:2,0", "disagree"),
                             ("0,0,1 BRDA:2,0,1,0", "0,0,- BRDA:2,0,1,-", "disagree"),
                             ("BRDA:2", "BRDA:3", "have no DA"), ("0,1,0", "0,1,-", "outcomes"), ("LH:2", "LH:1", "LH"),
                             ("FNDA:1,f", "FNDA:1,g", "FNDA")):  # fmt: skip
        assert wanted in str(inconsistencies(path_of(shell, "a.lua"), good.replace(old, new).split())), new


@in_versions(*ALL_VERSIONS)
def test_lcov_is_consistent_where_lines_and_branches_run_apart(shell):
    shell.write("a.lua", AWKWARD)
    shell.output("$lua --coverage=out.info a.lua")
    expect({branch[0] for branch in fields(records(shell)["a.lua"], "BRDA")}, {"16"})
    shell.output("$lua --coverage=out.info a.lua x")
    record = records(shell)["a.lua"]
    expect({branch[0] for branch in fields(record, "BRDA")}, {"1", "3", "11", "16"})
    expect((line_counts(record)[2], calls(record)["checked:2"]), (2, 2))


@in_versions(*ALL_VERSIONS)
def test_lcov_has_no_line_beyond_its_file(shell):
    shell.write("empty.lua", "")
    shell.write("template", "one line\n")
    shell.output("""$lua --coverage=out.info -e 'dofile "empty.lua"
        load("x = 1\\nx = function()\\nend", "@template")()'""")
    expect({name: line_counts(record) for name, record in records(shell).items()}, {"template": {1: 1}})


def test_lcov_is_consistent_for_a_real_library(shell):
    shell.write("a.lua", """require 'pl.pretty'.write(require 'pl.List'.range(9):map '_ * 2')
        require 'pl.xml'.parse '<a/>'""")
    shell.output(f"$lua --coverage=out.info --coverage-include /usr/share/lua/{shell.version}/pl"
                 " --coverage-include '*/pl/*' a.lua")
    assert sum(any(calls(record).values()) for record in records(shell).values()) > 3, list(records(shell))


@in_versions("5.4")
def test_lcov_adds_up_the_runs_of_all_dialects(shell):
    shell.write("a.lua", LOOPS)
    for order in (ALL_VERSIONS, ALL_VERSIONS[::-1]):
        shell.output("rm -f out.info; " + " && ".join(f"lua{version} --coverage=out.info a.lua" for version in order))
        record = records(shell)["a.lua"]
        expect(([line_counts(record)[line] for line in (3, 14, 16)], calls(record)), ([9, 1, 2], {"first:1": 3}))
        expect([branch[3] for branch in fields(record, "BRDA")], ["6", "3", "3", "9", "1", "2"])


@in_versions("5.4")
def test_lcov_gets_no_lines_from_a_dialect_that_never_loads_a_file(shell):
    shell.write("a.lua", LOOPS)
    unloaded, loaded = "lua5.5 --coverage=out.info --coverage-include . -e ''", "lua5.3 --coverage=out.info a.lua"
    alone = shell.output(f"{loaded} && cat out.info")
    expect(shell.output(f"rm out.info; {unloaded} && {loaded} && {unloaded} && cat out.info"), alone)


@in_versions(*ALL_VERSIONS)
def test_lcov_of_the_last_release_is_added_to_whole(shell):
    shell.write("a.lua", LOOPS)
    for version, entries in RELEASED.items():
        old = f"TN:\nSF:{path_of(shell, 'a.lua')}\n" + "".join(f"{entry}\n" for entry in entries.split())
        shell.output(f"rm -f new.info; lua{version} --coverage=new.info a.lua && $lua --coverage=new.info a.lua")
        both = shell.read("new.info")
        shell.write("out.info", old)
        expect(shell.output("$lua --coverage=out.info a.lua && cat out.info"), both, version)

    shell.write("out.info", old)
    shell.write("a.lua", "\n" + LOOPS)
    shell.output("$lua --coverage=out.info a.lua")
    expect(calls(records(shell)["a.lua"]), {"first:2": 1})


def test_lcov_drops_the_counts_of_a_file_that_has_been_edited(shell):
    shell.write("other.lua", "x = 1")
    for condition, count in (("x", 0), ("_G", 1), ("_G", 2), ("_g", 0)):
        shell.write("a.lua", f"if {condition} then\n  y = 1\nend")
        shell.output("$lua --coverage=out.info a.lua")
        expect(line_counts(records(shell)["a.lua"])[2], count, condition)
    shell.output("echo >> a.lua; $lua --coverage=out.info other.lua")
    expect((list(records(shell)), shell.read("out.info").count("TN:")), (["other.lua"], 1))
    shell.output("rm other.lua; $lua --coverage=out.info a.lua")
    assert "other.lua" in shell.read("out.info")


def test_lcov_keeps_the_counts_of_the_newest_text_when_a_file_changes_during_a_run(shell):
    edit = "io.open('a.lua', 'w'):write('\\nx = 2'):close()"
    for then in ("dofile 'a.lua'", "os.execute(arg[0] .. ' --coverage=out.info a.lua')"):
        shell.write("a.lua", "x = 1")
        shell.output(f'rm -f out.info; $lua --coverage=out.info -e "dofile [[a.lua]] {edit} {then}"')
        expect(line_counts(records(shell)["a.lua"]), {2: 1}, then)


def test_lcov_leaves_out_a_file_that_the_run_has_removed_or_rewritten(shell):
    shell.write("a.lua", "dofile 'b.lua' dofile 'c.lua' os.remove 'b.lua' io.open('c.lua', 'w'):close()")
    shell.output("echo 'x = 1' | tee b.lua > c.lua; $lua --coverage=out.info a.lua")
    expect(list(records(shell)), ["a.lua"])


@in_versions("5.4")
def test_adding_to_lcov_keeps_every_byte_of_other_records(shell):
    shell.write("a.lua", "x = 1")
    ours = shell.output("$lua --coverage=out.info a.lua && $lua --coverage=out.info a.lua && cat out.info")
    for end, tail in (("\n", ""), ("\r\n", ""), ("\n", "# the end\n")):
        before, after = (text.replace("\n", end).encode("latin-1") for text in (FOREIGN + tail, FOREIGN + tail + ours))
        for saved in (before, before.rstrip(), b"\xef\xbb\xbf" + before):
            shell.write("out.info", saved)
            shell.output("$lua --coverage=out.info a.lua && $lua --coverage=out.info a.lua")
            expect(contents(shell), after, saved)


@in_versions("5.4")
def test_adding_to_lcov_loses_nothing_of_another_tools_record_for_the_same_file(shell):
    shell.write("a.lua", "x = 1")
    start = f"SF:{path_of(shell, 'a.lua')}\n"
    for lead, entries in (("TN:unit\n", "DA:1,5"), ("", "DA:1,5,rXkw0Hq0kUUkxMzbDdvPpA"), ("", "VER:r12\nDA:1,5"),
                          ("", "FN:1,1,f\nFNDA:5,f\nDA:1,5"), ("", "BRDA:1,0,x,5\nDA:1,5"), ("", "DA:1,5\nDA:9,1"),
                          ("", "BRDA:1,0,0,5\nDA:1,5"), ("", "#note\nDA:1,5"), ("", f"DA:1,{2**64 - 1}")):  # fmt: skip
        theirs = f"{lead}{start}{entries}\nend_of_record\n"
        shell.write("out.info", theirs)
        text = shell.output("$lua --coverage=out.info a.lua && $lua --coverage=out.info a.lua && cat out.info")
        assert text.startswith(f"{theirs}TN:\n{start}") and text.endswith("DA:1,2\nLF:1\nLH:1\nend_of_record\n"), text
        expect((text.count("SF:"), text.count("\nVER:")), (2, 1), text)
    shell.write("out.info", f"{start}DA:1,5\nend_of_record\n" * 2)
    shell.output("$lua --coverage=out.info a.lua")
    expect(line_counts(records(shell)["a.lua"]), {1: 11})


@in_versions("5.4")
def test_dropping_a_record_of_lcov_leaves_the_test_name_of_the_next(shell):
    shell.write("a.lua", "x = 1")
    ours = shell.output("$lua --coverage=out.info a.lua && cat out.info")
    named, following = "TN:unit\nSF:/x/a.c\nDA:1,1\nend_of_record\n", "SF:/x/b.c\nDA:1,1\nend_of_record\n"
    shell.write("out.info", named + ours + following)
    expect(shell.output("echo >> a.lua; $lua --coverage=out.info -e '' && cat out.info"), named + "TN:\n" + following)


@in_versions("5.4")
def test_a_file_that_is_not_lcov_is_refused_with_the_reason(shell):
    for text, reason in {b"SF:/x\nDA:1,1\n": "its last record has no end_of_record", b"TODO: all\n": "line 1 is not",
                         b"SF:/x\nSF:/y\nend_of_record\n": "line 2 is not",
                         b"\x1f\x8b\x08\x00": "line 1 is not"}.items():
        shell.write("out.info", text)
        outcome = shell.run("$lua --coverage=out.info -e 'print(1)'")
        expect((outcome.code, outcome.out, reason in outcome.err, contents(shell)), (1, "", True, text), outcome)


@in_versions("5.4")
def test_lcov_stays_as_it_was_if_it_cannot_be_written(shell):
    shell.write("a.lua", "x = 1\n" * 1000)
    shell.write("out.info", FOREIGN)
    outcome = shell.run("trap '' XFSZ; ulimit -f 2; $lua --coverage=out.info a.lua")
    expect((outcome.code, "cannot write" in outcome.err, shell.read("out.info")), (1, True, FOREIGN), outcome)
    expect(sorted(os.listdir(shell.folder)), ["a.lua", "out.info"])


@in_versions("5.4")
def test_lcov_goes_through_a_link_or_into_a_pipe(shell):
    shell.write("a.lua", "x = 1")
    shell.output("touch real; chmod 640 real; ln -s real out.info; $lua --coverage=out.info a.lua")
    expect(shell.output("stat -c %a real; readlink out.info"), "640\nreal\n")
    expect(shell.output("$lua --coverage=/dev/stdout a.lua | cat"), shell.read("real"))
