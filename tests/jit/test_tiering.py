#!/usr/bin/env python3
"""Checks the compiler's thread, and the bounds on what compiling may cost: test_tiering.py LUA"""

import os
import re
import signal
import subprocess
import sys
import unittest

LUA = sys.argv.pop(1)
CORES = sorted(os.sched_getaffinity(0))

# Has that many functions optimized, and gives the sum of their results.
HEAT = """
local function heat(count, calls)
  local sum = 0
  for index = 1, count do
    local f = load("local x = ... " .. ("x = (x * 3 + %d) %% 1001 "):format(index):rep(20) .. "return x")
    for call = 1, calls do sum = sum + f(call) end
  end
  return sum
end
local function thread_count()
  for line in io.lines "/proc/self/status" do
    if line:find "^Threads:" then return tonumber(line:match "%d+") end
  end
end
"""


def run(source, *options, jit="", cores=CORES):
    done = subprocess.run([LUA, "--jit-log", *options, "-e", source], env={**os.environ, "PERIGEE_JIT": jit},
                          text=True, capture_output=True, timeout=60, preexec_fn=lambda: os.sched_setaffinity(0, cores))
    if done.returncode != 0:
        raise AssertionError(f"status {done.returncode}: {done.stderr[-2000:]}")
    return done.stdout, done.stderr


class Thread(unittest.TestCase):
    LONG_RUN = HEAT + "heat(80, 12000) print(thread_count())"

    @unittest.skipIf(len(CORES) == 1, "there is no second core")
    def test_it_starts_once_much_has_been_compiled(self):
        self.assertEqual(run(HEAT + "heat(1, 12000) print(thread_count())")[0], "1\n")
        self.assertEqual(run(self.LONG_RUN)[0], "2\n")

    def test_there_is_none_on_one_core_under_a_limit_or_when_eager_or_refused(self):
        self.assertEqual(run(self.LONG_RUN, cores=CORES[:1])[0], "1\n")
        self.assertEqual(run(self.LONG_RUN, "--max-memory", "100M")[0], "1\n")
        self.assertEqual(run(self.LONG_RUN, jit="eager")[0], "1\n")
        self.assertEqual(run(self.LONG_RUN, jit="no-thread")[0], "1\n")

    def test_it_blocks_signals(self):
        source = HEAT + "heat(1, 500) print() io.stdout:flush() io.read()"
        with subprocess.Popen([LUA, "-e", source], env={**os.environ, "PERIGEE_JIT": "eager,staggered"},
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            [thread] = set(os.listdir(f"/proc/{process.pid}/task")) - {str(process.pid)}
            with open(f"/proc/{process.pid}/task/{thread}/status") as status:
                blocked = int(re.search(r"SigBlk:\s*(\w+)", status.read())[1], 16)
        for each in signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGPROF, signal.SIGCHLD, signal.SIGUSR1:
            self.assertTrue(blocked >> each - 1 & 1, each)

    def test_nothing_depends_on_how_fast_it_is(self):
        source = """
          local weak, finalized = setmetatable({}, {__mode = "v"}), 0
          local class = {__gc = function() finalized = finalized + 1 end}
          for round = 1, 40 do
            local f = load "local x = ... local pair = {x, x + 1} return pair[1] * pair[2]"
            weak[round] = setmetatable({}, class)
            for call = 1, 300 do f(call) end
            print(collectgarbage "count", finalized, (next(weak)))
          end"""
        # On one core the thread hardly ever gets to a graph first.
        results = [run(source, jit="eager,staggered", cores=cores)
                   for cores in (CORES, CORES, CORES[:1])]
        self.assertGreaterEqual(results[0][1].count("jit: compiled"), 40)
        self.assertEqual(results[1:], results[:1] * 2)

    def test_pending_code_keeps_nothing_alive_and_sees_its_assumptions_break(self):
        output, log = run("""
          local weak, sum = setmetatable({}, {__mode = "k"}), 0
          local function round(calls)
            local environment = {step = 1}
            local f = load("return step", "=f", "t", environment)
            weak[environment] = true
            for _ = 1, calls do f() end
            if calls % 2 == 0 then return 0 end
            environment.step = 2
            local wrong = 0
            for _ = 1, 300 do wrong = wrong + f() - 2 end
            return wrong
          end
          for calls = 1, 60 do sum = sum + round(calls % 6 + 2) collectgarbage() end
          print(sum, next(weak))""", jit="eager,staggered,no-inlining")
        self.assertEqual(output, "0\tnil\n")
        events = re.findall(r"(compiled|discarded) function at f:0", log)
        self.assertGreater(events.count("discarded"), events.count("compiled") + 10)

    def test_both_sides_of_a_fork_in_mid_compilation_go_on_compiling(self):
        output, _ = run(HEAT + """
          local ffi = require "perigee.ffi"
          ffi.cdef "int fork(void); int wait(int *);"
          local status, expected = ffi.new "int[1]", heat(3, 300)
          for round = 1, 20 do
            local f = load("local x = ... " .. ("x = (x * 3 + 1) % 1001 "):rep(300) .. "return x")
            local first = f(1)
            f(1) f(1)
            local child = ffi.C.fork()
            for _ = 1, 300 do assert(f(1) == first) end
            assert(heat(3, 300) == expected and thread_count() == 2)
            if child == 0 then os.exit(true, round % 2 == 0) end
            assert(ffi.C.wait(status) == child and status[0] == 0)
          end
          print "done" """, jit="eager,staggered")
        self.assertEqual(output, "done\n")

    def test_a_program_may_end_in_mid_compilation(self):
        start = 'local f = load("local x = ... " .. ("x = (x * 3 + 1) % 1001 "):rep(900) .. "return x") f(1) f(1) print(f(0))'
        expected = run(start, "--no-jit")[0]
        for ending in "", " os.exit(true)", " os.exit(true, true)":
            self.assertEqual(run(start + ending, jit="eager,staggered")[0], expected)


class Costs(unittest.TestCase):
    def test_a_tangle_of_gotos_is_not_built(self):
        states = " ".join(f"::s{n}:: left = left - 1 if left < 0 then return sum end sum = (sum * 75 + {n}) % 65537 "
                          f"if sum % 16 == 0 then goto s{n * 37 % 60} end" for n in range(60))
        source = f"print((function(left, sum) {states} goto s0 end)(1000000, 1))"
        output, log = run(source)
        self.assertEqual(output, run(source, "--no-jit")[0])
        self.assertIn("too many of its loops are entered in the middle", log)

    def test_a_long_function_has_no_baseline_code_and_its_short_loop_is_optimized(self):
        output, log = run('print(load("local x = 0 " .. ("x = (x + 1) % 7 "):rep(4500) .. '
                          '"for i = 1, 1000000 do x = x + 1 end return x", "=long")())')
        self.assertEqual(output, "1000006\n")
        self.assertRegex(log, r"\Ajit: compiled loop at long:1: \d+ bytes\n\Z")

    def test_exits_for_a_count_hook_do_not_pass_the_memory_limit(self):
        # With a period that is just one iteration, only exits make the tables.
        for period in range(122, 130):
            output, _ = run(f"""
              local f = load("local list, x = nil, 1 for i = 1, 200000 do local node = {{list}} " ..
                             ("x = (x * 3 + 1) % 1001 "):rep(40) .. "list = node end")
              debug.sethook(function() end, "", {period})
              print(pcall(f))""", "--max-memory", "4M")
            self.assertEqual(output, "false\tnot enough memory\n", period)


if __name__ == "__main__":
    unittest.main()
