"""--timeout, --max-memory and Ctrl-C."""

import os
import signal
import time

from shell import Outcome, expect

LONG_MATCH = "string.find(('a'):rep(200), ('(a*)'):rep(20) .. '%1[bc]')"


def finish(process):
    """Waits with standard input still open."""
    try:
        code = process.wait(timeout=20)
    finally:
        process.kill()
    return Outcome(code, process.stdout.read(), process.stderr.read())


def test_nothing_escapes_the_time_limit(shell):
    loop = "function() while true do end end"
    for source in (
        "while true do end",
        "::again:: goto again",
        "local function f() return f() end f()",
        f"while true do pcall({loop}) end",
        f"xpcall(error, {loop})",
        f"while true do coroutine.resume(coroutine.create({loop})) end",
        f"setmetatable({{}}, {{__gc = {loop}}}) collectgarbage() while true do end",
        f"x = setmetatable({{}}, {{__gc = {loop}}})",
        f"debug.sethook({loop}, 'l')\nx = 1",
        f"table.sort({{1, 2, 3}}, {loop})",
        LONG_MATCH,
        "io.read()",
        "while true do pcall(io.read, 'a') end",
        "for line in io.lines() do end",
        "dofile()",
        "io.popen('exec cat 2>&-'):read()",
        "os.execute('exec cat > rest 2>&1')",
    ):
        prologue = "out = io.open('out', 'w') out:write('kept') out:flush() out:write(' too') io.write('partial') "
        with shell.start("--timeout", "0.3", "-e", prologue + source) as process:
            outcome = finish(process)
        expect((outcome.code, outcome.out, shell.read("out")), (1, "partial", "kept too"), source)
        assert outcome.err.startswith(f"{shell.lua}: time limit exceeded\nstack traceback:\n\t"), (source, outcome)


def test_the_time_limit_shows_where_the_script_was(shell):
    shell.write("a.lua", "local function spin()\n  while true do end\nend\nspin()")
    trace = "\ta.lua:2: in local 'spin'\n\ta.lua:4: in main chunk\n\t[C]: in ?\n"
    expect(shell.run("$lua --timeout=0.3 a.lua"),
           Outcome(1, "", f"{shell.lua}: time limit exceeded\nstack traceback:\n{trace}"))  # fmt: skip


def test_the_time_limit_ends_a_wait_for_the_script_or_for_a_reader(shell):
    for arguments in (["-"], ["-i"], ["-e", "while true do io.write(('x'):rep(1000)) end"]):
        with shell.start("--timeout", "0.2", *arguments) as process:
            outcome = finish(process)
        expect((outcome.code, outcome.err.splitlines()[0]), (1, f"{shell.lua}: time limit exceeded"), arguments)


def test_a_run_within_its_limits_is_left_alone(shell):
    churn = "for i = 1, 2000 do local s = ('x'):rep(1e5) .. i end print('done')"
    expect(shell.output(f'$lua --timeout 1e9 --max-memory 8M -e "{churn}"'), "done\n")


def test_the_memory_limit_is_an_error_that_can_be_caught(shell):
    shell.write("a.lua", """
        for _, grow in ipairs {
          function() local t = {} while true do t[#t + 1] = {} end end,
          function() local s = "x" while true do s = s .. s end end,
          function() return io.open("/dev/zero"):read("a") end,
          function() return io.open("/dev/zero"):read("l") end,
          function() return dofile("/dev/zero") end,
        } do print(pcall(grow)) end
        print(#string.rep("x", 1e6))""")  # fmt: skip
    expect(shell.output("$lua --max-memory 10M a.lua"), "false\tnot enough memory\n" * 5 + "1000000\n")
    for line in ("$lua --max-memory 10M -e 'x = ([[x]]):rep(2e7)'", "$lua --max-memory 1 -e 'x = ([[x]]):rep(1e4)'",
                 "$lua --max-memory 10M /dev/zero"):  # fmt: skip
        expect(shell.run(line), Outcome(1, "", f"{shell.lua}: not enough memory\n"), line)


def test_the_memory_limit_bounds_what_the_process_holds(shell):
    shell.write("a.lua", """
        local function peak() return io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") // 1024 end
        local samples, before = {}, peak()
        for _, size in ipairs { 48, 100, 3000, 200, 400, 50000, 64, 600, 2000, 80 } do
          pcall(function()
            local batch, text = {}, ("m"):rep(size)
            for i = 1, 10000000 // (size + 64) do batch[i] = text .. i end
            for i = 1, #batch, 8000 // size + 40 do samples[#samples + 1] = batch[i] end
          end)
          collectgarbage()
        end
        print(#samples > 3000, peak() - before)
    """)
    fits, growth = shell.output("$lua --max-memory 20M a.lua").split()
    expect(fits, "true")
    assert float(growth) < 27 or os.environ.get("PERIGEE_TEST_SANITIZED") == "1", growth


def test_the_memory_limit_bounds_the_gaps_between_large_strings(shell):
    shell.write("a.lua", """
        local function peak() return io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") // 1024 end
        local kept, before = {}, peak()
        for _, size in ipairs { 2000, 25000, 300000, 3500000 } do
          local batch, text = {}, ("m"):rep(size)
          for i = 1, (32 * 2^20 - collectgarbage("count") * 1024) // (size + 100) do batch[i] = text .. i end
          for i = #batch, 1, -12 do kept[#kept + 1] = batch[i] end
          batch, text = nil, nil
          collectgarbage()
        end
        print(peak() - before)
    """)
    growth = shell.output("$lua --max-memory 40M a.lua")
    assert float(growth) < 60 or os.environ.get("PERIGEE_TEST_SANITIZED") == "1", growth


def test_a_script_that_frees_most_of_its_objects_gets_memory_again(shell):
    shell.write("a.lua", """
        local cache = {}
        for i = 1, 64 do cache[i] = false end
        print(pcall(function() for i = 1, 1e9 do cache[i % 64 + 1] = { next = cache[i % 64 + 1], id = i } end end))
        for i = 1, 64 do cache[i] = i % 8 == 0 and cache[i] end
        collectgarbage()
        print(#("x"):rep(1 << 20))
    """)
    expect(shell.output("$lua --max-memory 10M a.lua"), "false\tnot enough memory\n1048576\n")


def test_a_weak_table_is_encoded_with_sorted_keys_while_memory_runs_out(shell):
    shell.write("a.lua", """
        local json = require "perigee.json"
        local encoded, refused = 0, 0
        for count = 200, 1400, 300 do
          local cache = setmetatable({}, { __mode = "v" })
          collectgarbage("stop")
          local ok, text = pcall(function()
            for i = 1, count do cache["key" .. i] = { id = i, text = ("x"):rep(2000) .. i } end
            return json.encode(cache, { sort_keys = true })
          end)
          cache = nil
          collectgarbage()
          if ok then
            for key, id in text:gmatch('"key(%d+)":%D*(%d*)') do assert(key == id, key) encoded = encoded + 1 end
          else
            assert(text == "not enough memory", text)
            refused = refused + 1
          end
        end
        print(encoded >= 200, refused > 0)
    """)
    expect(shell.output("$lua --max-memory 4M a.lua"), "true\ttrue\n")


def test_sizes_are_in_powers_of_1024(shell):
    hold = "local t = {} pcall(function() while true do t[#t + 1] = ([[x]]):rep(1 << 20) end end) t = #t print(t)"
    for size in ("32M", "32m", "32MB", "32MiB", "32768K", "0.03125G", "33554432"):
        assert 29 <= int(shell.output(f"$lua --max-memory {size} -e '{hold}'")) < 32, size


def interrupted(shell, source):
    with shell.start("-e", source) as process:
        expect(process.stdout.readline(), "ready\n")
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        return finish(process)


def test_control_c_is_an_error_with_a_traceback(shell):
    for source in ("while true do end", LONG_MATCH, "io.read()", "coroutine.wrap(function() while true do end end)()"):
        outcome = interrupted(shell, f"print('ready') {source}")
        expect(outcome.code, 1, source)
        assert "interrupted!\nstack traceback:\n" in outcome.err, outcome


def test_control_c_can_be_caught_once(shell):
    spin = "print(pcall(function() print('ready') while true do end end))"
    expect(interrupted(shell, spin), Outcome(0, "false\tinterrupted!\n"))
    with shell.start("-e", f"while true do {spin} end") as process:
        for line in ("ready\n", "false\tinterrupted!\n", "ready\n"):
            expect(process.stdout.readline(), line)
            if line == "ready\n":
                time.sleep(0.1)
                process.send_signal(signal.SIGINT)
        expect(finish(process).code, -signal.SIGINT)
