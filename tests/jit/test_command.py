#!/usr/bin/env python3
"""Checks through --jit-log that code really is compiled, and that limits and refusals reach it: test_command.py LUA"""

import ctypes
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import unittest

LUA = sys.argv.pop(1)
IS_EMULATED = "PERIGEE_TEST_EMULATED" in os.environ
PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN = 65, 1
SUM = "local sum = 0 for i = 1, 1000000 do sum = sum + i end print(sum)"


def start(source, *options, jit="", emulator=(), **popen_options):
    return subprocess.Popen([*emulator, LUA, "--jit-log", *options, "-e", source],
                            env={**os.environ, "PERIGEE_JIT": jit}, text=True,
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **popen_options)


def run(source, *options, given="", **settings):
    with start(source, *options, **settings) as process:
        try:
            return process.communicate(given, timeout=20)
        finally:
            process.kill()


def refuse_executable_memory():
    if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0))) != 0:
        raise OSError("no PR_SET_MDWE")


def final_graph(log):
    return log.rpartition("-- after ")[2]


class Compiling(unittest.TestCase):
    def test_a_hot_loop_is_compiled_once(self):
        output, log = run(SUM)
        self.assertEqual(output, "500000500000\n")
        self.assertRegex(log, r"\Ajit: compiled function at \(command line\):0: \d+ bytes of baseline code\n"
                              r"jit: compiled loop at \(command line\):1: \d+ bytes\n\Z")

    def test_cold_code_is_compiled_only_when_eager(self):
        source = "local function f() return 1 end for i = 1, 3 do f() end"
        self.assertEqual(run(source)[1], "")
        self.assertIn("compiled function", run(source, jit="eager")[1])

    def test_warm_code_gets_baseline_code_alone(self):
        log = run("local function f(x) return x + 1 end for i = 1, 5000 do f(i) end")[1]
        self.assertRegex(log, r"\A(jit: compiled function at [^\n]* bytes of baseline code\n){2}\Z")

    def test_the_optimizer_can_be_turned_off(self):
        output, log = run(SUM, jit="no-optimizer")
        self.assertEqual(output, "500000500000\n")
        self.assertRegex(log, r"\Ajit: compiled function at [^\n]* bytes of baseline code\n\Z")

    def test_a_large_program_gets_mid_tier_code_first_and_optimized_code_where_it_stays_hot(self):
        output, log = run("""
            local sum = 0
            for n = 1, 300 do
              local f = load("local x = ... return x.a + x.b * " .. n .. " + #x", "=f" .. n)
              for _ = 1, n == 300 and 500000 or 25000 do sum = sum + f { a = 1, b = 0 } end
            end
            print(sum)""")
        self.assertEqual(output, "7975000\n")
        self.assertRegex(log, r"compiled function at f1:0: \d+ bytes\n")
        self.assertRegex(log, r"compiled function at f299:0: \d+ bytes of mid-tier code\n")
        self.assertNotIn("f299:0: it is hot", log)
        self.assertRegex(log, r"(?s)f300:0: \d+ bytes of mid-tier code.*f300:0: it is hot enough.*f300:0: \d+ bytes\n")

    def test_the_usual_surprises_do_not_make_it_give_up_guessing(self):
        for source in [
            "local t = setmetatable({}, { __eq = print }) local function f(a) return a == t end"
            " for i = 1, 100000 do f(t) end",
            "local function f(t) for k in pairs(t) do if k == 'x' then return end end end"
            " for i = 1, 100000 do f(i < 50000 and { 1, 2 } or { 1, x = 2 }) end",
            "local function new() return setmetatable({}, {}) end"
            " local function f(t) return setmetatable(t, {}) end for i = 1, 100000 do f(new()) end",
        ]:
            for mode in ("", "baseline"):
                with self.subTest(source, mode=mode):
                    log = run(source, jit=mode)[1]
                    self.assertIn("compiled", log)
                    self.assertNotIn("no more are made", log)

    def test_it_can_be_turned_off(self):
        self.assertEqual(run(SUM, "--no-jit"), ("500000500000\n", ""))
        self.assertEqual(run(SUM, jit="off"), ("500000500000\n", ""))

    def test_methods_closures_and_varargs_are_inlined_without_allocation(self):
        output, log = run("""
            local Point = {} Point.__index = Point
            function Point.__add(a, b) return setmetatable({ x = a.x + b.x }, Point) end
            function Point:map(f, ...) return f(self.x, ...) end
            local sum, one = 0, setmetatable({ x = 1 }, Point)
            for i = 1, 100000 do sum = sum + (one + one):map(function(x, y) return x * y + i end, 2) end
            print(sum)""", jit="dump")
        self.assertEqual(output, "5000450000\n")
        graph = next(final_graph(part) for part in log.split("jit: compiled ") if "loop)" in part)
        self.assertNotRegex(graph, r"\b(call|fall_back|allocate)\b")

    def test_a_chain_of_wrapped_callbacks_is_not_unrolled_further_than_it_goes(self):
        output, log = run("""
            local function range(last) return function(consume) for i = 1, last do consume(i) end end end
            local function map(stream, f)
              return function(consume) stream(function(item) consume(f(item)) end) end
            end
            local function double(x) return 2 * x end
            local sum = 0
            for _ = 1, 3000 do map(map(range(100), double), double)(function(x) sum = sum + x end) end
            print(sum)""")
        self.assertEqual(output, "60600000\n")
        self.assertLess(max(map(int, re.findall(r"(\d+) bytes\n", log))), 10000)

    def test_patching_a_function_discards_its_callers(self):
        output, log = run("""
            function get() return 1 end
            local sum = 0
            for i = 1, 100000 do sum = sum + get() if i == 50000 then rawset(_G, "get", function() return 2 end) end end
            print(sum)""")
        self.assertEqual(output, "150000\n")
        self.assertRegex(log, r"(?s)compiled loop.*discarded loop[^\n]*took for constant.*compiled loop")

    def test_a_guess_that_keeps_failing_is_replaced(self):
        log = run("""
            local list, sum = {}, 0.0
            for i = 1, 1000000 do list[i] = i < 500000 and 1 or 0.5 end
            for i = 1, 1000000 do sum = sum + list[i] end""")[1]
        self.assertRegex(log, r"(?s)a guess keeps failing at [^\n]*:4 .*compiled loop[^\n]*\n\Z")

    def test_code_that_keeps_being_discarded_is_compiled_ever_more_rarely(self):
        log = run("""
            local function change() debug.setlocal(2, 1, 0) end
            local function f(n) change() return n end
            for i = 1, 100000 do f(i) end""", jit="eager")[1]
        self.assertIn(len(re.findall("compiled function at [^\n]*:3", log)), range(2, 30))

    def test_thousands_of_nested_loops_stay_in_baseline_code(self):
        labels = " ".join(f"::l{n}:: n = n + 1" for n in range(1, 2001))
        jumps = " ".join(f"if left == {n} then left = 0 goto l{2001 - n} end" for n in range(1, 2001))
        output, log = run("local f = load(io.read('a')) local sum = 0 for _ = 1, 9000 do sum = sum + f(7) end print(sum)",
                          given=f"local left, n = ..., 0 {labels} {jumps} return n")
        self.assertEqual(output, "18063000\n")
        self.assertIn("its loops are nested too deeply", log)

    def test_no_page_is_writable_and_executable(self):
        output, log = run(SUM + " io.write(io.open('/proc/self/maps'):read('a'))")
        self.assertIn("compiled", log)
        self.assertRegex(output, r"(?m) r-xp 0+ 00:00 0 *$")
        self.assertNotIn(" rwx", output)

    @unittest.skipIf(IS_EMULATED, "the emulator needs executable memory itself")
    def test_the_interpreter_goes_on_where_executable_memory_is_refused(self):
        try:
            output, log = run(SUM + " " + SUM, preexec_fn=refuse_executable_memory)
        except subprocess.SubprocessError:
            self.skipTest("this kernel cannot refuse executable memory")
        self.assertEqual(output, "500000500000\n" * 2)
        self.assertRegex(log, r"\Ajit: gave up on function [^\n]*no executable memory[^\n]*\n\Z")
        self.assertIn("(interpreter only: the system refuses executable memory)",
                      run("", "--version", preexec_fn=refuse_executable_memory)[0])

    def test_the_version_says_whether_it_is_in_use(self):
        self.assertRegex(run("", "--version")[0], r"  \(JIT for (x86-64|arm64)\)\n\Z")
        self.assertIn("(interpreter only: the JIT is turned off)", run("", "--version", jit="off")[0])

    @unittest.skipUnless(platform.machine() == "x86_64" and shutil.which("qemu-x86_64") and not IS_EMULATED, "no old x86-64")
    def test_an_old_processor_is_told_what_it_lacks(self):
        for processor, lack in [("Nehalem", "AVX"), ("max,-bmi2", "BMI2")]:
            output, log = run(SUM, "--version", emulator=["qemu-x86_64", "-cpu", processor])
            self.assertTrue(output.endswith(f"(interpreter only: this processor lacks {lack})\n500000500000\n"), output)
            self.assertEqual(log, f"jit: interpreter only: this processor lacks {lack}\n")


class Strings(unittest.TestCase):
    LOOP = "local text, n = ('0123456789'):rep(10), 0 for i = 1, 100000 do local at = i %% 40 + 1 %s end"

    def kilobytes_made(self, statement, jit=""):
        source = "collectgarbage('stop') %s print(math.floor(collectgarbage('count')))" % (self.LOOP % statement)
        return int(run(source, jit="eager," + jit)[0])

    def graph(self, statement, jit=""):
        return final_graph(run(self.LOOP % statement, jit="eager,dump," + jit)[1])

    def test_a_substring_that_is_only_compared_is_not_made(self):
        statement = "if text:sub(at) == text then n = n + 1 end"
        self.assertLess(self.kilobytes_made(statement) * 5, self.kilobytes_made(statement, "no-compared-substrings"))

    def test_a_capture_that_is_only_tested_is_not_made(self):
        statement = "if text:match('.*', at + 1) then n = n + 1 end"
        self.assertLess(self.kilobytes_made(statement) * 5, self.kilobytes_made(statement, "no-pattern-searches"))

    def test_the_first_byte_of_an_anchored_pattern_is_tested_in_line(self):
        statement = "if text:find('^7', at) then n = n + 1 end"
        self.assertIn("load byte", self.graph(statement))
        self.assertNotIn("load byte", self.graph(statement, "no-pattern-starts"))

    def test_a_class_that_depends_on_the_locale_is_left_to_the_library(self):
        graph = self.graph("if text:find('^%a', at) then n = n + 1 end")
        self.assertIn("call_helper", graph)
        self.assertNotIn("load byte", graph)

    def test_a_search_has_its_own_frame_under_the_profiler(self):
        statement = "if text:find('7', at) then n = n + 1 end"
        self.assertNotIn(" call ", self.graph(statement))
        self.assertIn(" call ", final_graph(run(self.LOOP % statement, "--profile", jit="eager,dump")[1]))

    def test_a_time_limit_ends_a_search_in_compiled_code(self):
        source = "for i = 1, 5000 do local found = (i < 5000 and 'b' or ('a'):rep(300)):find(('a*'):rep(9) .. 'b') end"
        self.assertIn("time limit exceeded", run(source, "--timeout", "0.3", jit="eager")[1])

    def test_a_constant_format_takes_no_call(self):
        statement = "n = n + #string.pack('>I4', (string.unpack('<I2', text, at)))"
        self.assertNotIn(" call ", self.graph(statement))
        self.assertIn(" call ", self.graph(statement, "no-constant-packing"))


class Switches(unittest.TestCase):
    # It has classes, closures, recursion, protected calls, lists and traversals.
    PROGRAM = """
        local Point = {}
        function Point:sum() return self.x + (self.y or 0) end
        local function new(x) return setmetatable({ x = x }, { __index = Point }) end
        local function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end
        local function each(list, visit) for i = 1, #list do visit(list[i]) end end
        local total, sums, point = 0, { 0, 0, 0 }, new(0)
        for i = 1, 300 do
          point = new(point:sum() % 7 + i)
          sums[i % 3 + 1] = sums[i % 3 + 1] + 0.5
          each(sums, function(sum) total = total + sum end)
          for key, value in pairs({ a = 1, [i] = 2 }) do total = total + value end
          total = total + select(2, pcall(fib, i % 6)) + point.x
        end
        print(total)"""

    def all_switches(self):
        return re.findall(r"no-[a-z-]+", run("", jit="no-such")[1].partition("perf")[2])

    def test_an_unknown_switch_is_told_the_known_ones(self):
        self.assertIn("no-loop-peeling", self.all_switches())
        self.assertIn("'no-' before the name", run("", jit="such")[1])

    def test_no_switch_changes_a_result(self):
        expected = run(self.PROGRAM, "--no-jit")[0]
        switches = self.all_switches()
        for switch in [*switches, ",".join(switches)]:
            with self.subTest(switch):
                output, log = run(self.PROGRAM, jit="eager,verify," + switch)
                self.assertEqual(output, expected)
                self.assertNotRegex(log, "warning|gave up")

    def test_a_switch_turns_its_optimization_off(self):
        source = "local function one() return 1 end local n = 0 for i = 1, 500000 do n = n + one() end"
        self.assertNotIn(" call ", final_graph(run(source, jit="dump")[1]))
        self.assertIn(" call ", run(source, jit="dump,no-inlining")[1])

    def test_an_unrelated_invalidation_switches_nothing_off(self):
        source = """
            Terms = { t1 = print, t2 = print, t3 = print, t4 = print, t5 = print, t6 = print }
            local area = load([[local box = ... return box.w * box.h, t1, t2, t3, t4, t5, t6]], "=area", "t", Terms)
            for round = 1, 7 do
              for _ = 1, 200 do coroutine.wrap(area) { w = 2, h = 3 } end
              Terms["t" .. round] = error
            end"""
        log = run(source, jit="eager,dump")[1]
        self.assertGreaterEqual(log.count("discarded function at area"), 5)
        last = final_graph(log.rpartition("jit: compiled function at area")[0])
        unspeculated = final_graph(run(source, jit="eager,dump,no-slots-in-cell,no-slot-prediction")[1]
                                   .rpartition("jit: compiled function at area")[0])
        self.assertEqual(last.count("load slots"), unspeculated.count("load slots") - 1)


class Stopping(unittest.TestCase):
    ENDLESS = ["while true do end", "local function f() return f() end f()", "local function f(...) return f(...) end f(1)",
               "for i = 1, math.huge do local _ = { i } end", "::again:: goto again"]

    def test_the_time_limit_stops_compiled_code(self):
        for source in self.ENDLESS:
            with self.subTest(source):
                self.assertRegex(run(source, "--timeout", "0.2", jit="eager")[1], r"(?s)compiled.*time")

    def test_the_time_limit_stops_baseline_code(self):
        for source in self.ENDLESS:
            with self.subTest(source):
                self.assertRegex(run(source, "--timeout", "0.2", jit="no-optimizer")[1], r"(?s)baseline code.*time")

    def test_an_interrupt_stops_compiled_code(self):
        for source in self.ENDLESS:
            with self.subTest(source), start(source) as process:
                self.assertIn("compiled", process.stderr.readline())
                process.send_signal(signal.SIGINT)
                self.assertIn("interrupted!", process.communicate(timeout=20)[1])

    def test_the_memory_limit_stops_compiled_code_and_can_be_caught(self):
        for growth in ["chain = { chain }", "local old = chain chain = function() return old end", "chain = chain + 1",
                       "chain[#chain + 1] = 1", "chain[#chain + 1] = 'item' .. #chain"]:
            with self.subTest(growth):
                output, log = run(f"""
                    local meta = {{}}
                    function meta.__add(old) return setmetatable({{ old }}, meta) end
                    print(pcall(function()
                      local chain = setmetatable({{}}, meta)
                      _G.peek = setmetatable({{ function() return chain end }}, {{ __mode = "v" }})
                      while true do {growth} end
                    end))""", "--max-memory", "8M", jit="eager")
                self.assertIn("compiled loop", log)
                self.assertEqual(output, "false\tnot enough memory\n")


if __name__ == "__main__":
    unittest.main()
