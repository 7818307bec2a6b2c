-- marks: since-5.1 perigee posix
local fs = require "perigee.fs"
local process = require "perigee.process"
local time = require "perigee.time"

local ENOENT, EACCES, EPIPE, ETIMEDOUT = 2, 13, 32, 110
local large = ("0123456789abcde\n"):rep(100000)

local function sh(script, options)
  local command = options or {}
  command[1], command[2], command[3] = "sh", "-c", script
  return command
end

-- An orphan that nobody has waited for is still listed.
local function is_running(id)
  return (fs.read("/proc/" .. id .. "/stat") or ") Z"):match ".*%) (.)" ~= "Z"
end

local function eventually(condition)
  local deadline = time.monotonic() + 60
  while not condition() do
    check(time.monotonic() < deadline, "the condition did not come true")
    time.sleep(0.005)
  end
end

case("run returns the code and both outputs", function()
  values(process.run(sh "printf 'a\\0b'; echo e >&2; exit 3")).are { code = 3, stdout = "a\0b", stderr = "e\n" }
  equal(process.run(sh "kill -KILL $$"), { code = 137, signal = 9, stdout = "", stderr = "" })
end)

case("no shell sees the arguments", function()
  equal(process.run { "printf", "[%s]", "a b", "", "$HOME;*", "'\"", 12, 1.5 }.stdout, "[a b][][$HOME;*]['\"][12][1.5]")
end)

-- An emulator cannot report that a program has failed to start.
case("no shell runs a file that is no program", "unsanitized", function()
  local script = temporary_file "echo a script without its first line"
  assert(fs.set_mode(script, "700"))
  values(process.run { script }).are(nil, script .. ": Exec format error", 8)
end)

case("a program that cannot start is a failure that names the cause", function()
  values(process.run { "no-such-program" }).are(nil, "no-such-program: No such file or directory", ENOENT)
  values(process.start { "/dev/null" }).are(nil, "/dev/null: Permission denied", EACCES)
  values(process.run { "true", cwd = "/no/such" }).are(nil, "/no/such: No such file or directory", ENOENT)
  values(process.find "no-such-program").are(nil, "no-such-program: No such file or directory", ENOENT)
  matches(process.find "sh", "^/.*/sh$")
end)

case("a script that cannot start is a failure that names the cause, and leaves nothing open", function()
  local script = temporary_file()
  local open_before = #fs.list "/proc/self/fd"
  assert(fs.write(script, "#!/bin/sh\r\n") and fs.set_mode(script, "755"))
  values(process.run { script })
    .are(nil, script .. ": its interpreter (a '#!' line must not end in CRLF): No such file or directory", ENOENT)
  assert(fs.write(script, "true\n"))
  values(process.run { script }).are(nil, script .. ": Exec format error", 8)
  check(#fs.list "/proc/self/fd" <= open_before, "a descriptor is left")
end)

case("a bad command is an error", function()
  for expected, command in pairs {
    ["table expected, got string"] = "echo hi", ["the name of a program expected as item 1"] = {},
    ["item 2 is nil"] = { "echo", nil, "x" }, ["item 2 is a table, not a string"] = { "echo", {} },
    ["item 2 contains a zero byte"] = { "echo", "a\0b" }, ["unknown option 'timout'"] = { "true", timout = 1 },
    ["unknown option 'detach'"] = { "true", detach = true },
    ["option 'timeout' must be a number"] = { "true", timeout = "1" },
    ["option 'cwd' contains a zero byte"] = { "true", cwd = "/\0" },
    ["option 'env' must be a table from names to values"] = { "true", env = { "A=b" } },
    ["variable 'A' must be a string or false"] = { "true", env = { A = true } },
    ["a variable contains a zero byte"] = { "true", env = { A = "\0" } },
    ["option 'stdin' must be a string, a file or false"] = { "true", stdin = true },
    ["option 'stdout' must be a file or a boolean"] = { "true", stdout = "name" },
  } do
    fails(function() process.run(command) end, "bad argument #1 to 'run' (" .. expected .. ")")
  end
end)

case("large input and output do not deadlock", function()
  local result = process.run(sh("head -c 300000 /dev/zero >&2; cat", { stdin = large }))
  check(result.stdout == large and #result.stderr == 300000)
  equal(process.run { "head", "-c", "3", stdin = large }, { code = 0, stdout = "012", stderr = "" })
  equal(process.run { "cat" }.stdout, "")
end)

case("env changes the variables, and clear_env drops ours", function()
  assert(process.set_env("KEPT", "k") and process.set_env("DROPPED", "d"))
  local show = 'echo "$KEPT,${DROPPED-unset},$NEW"'
  equal(process.run(sh(show)).stdout, "k,d,\n")
  equal(process.run(sh(show, { env = { DROPPED = false, NEW = 1 } })).stdout, "k,unset,1\n")
  equal(process.run { "env", env = { A = "b=c" }, clear_env = true }.stdout, "A=b=c\n")
  values(process.set_env("DROPPED", nil), os.getenv "DROPPED", process.environment().KEPT).are(true, nil, "k")
  matches(error_of(process.set_env, "A=B", "c"), "name is empty or contains '='")
  matches(error_of(process.set_env, "A", "\0"), "value contains a zero byte")
  matches(error_of(process.set_env, "A"), "value expected")
end)

case("the program is found by the child's PATH and from its folder", function()
  local temporary = fs.temporary_folder()
  local tool = temporary.path .. "/bin/tool"
  assert(fs.make_folder((fs.split(tool))) and fs.write(tool, "#!/bin/sh\npwd") and fs.set_mode(tool, "700"))
  equal(process.run { "tool", env = { PATH = "/no:bin" }, cwd = temporary.path }.stdout, temporary.path .. "\n")
  temporary:close()
end)

case("a stream can be a file, nothing, or the other output", function()
  local both = "echo out; echo err >&2"
  equal(process.run(sh(both, { stderr = "stdout" })), { code = 0, stdout = "out\nerr\n", stderr = "" })
  equal(process.run(sh(both, { stdout = false })), { code = 0, stdout = "", stderr = "err\n" })
  local name = temporary_file()
  local file = io.open(name, "w")
  file:write "first\n"
  process.run(sh(both, { stdout = file, stderr = "stdout" }))
  file:close()
  matches(error_of(process.run, { "true", stdout = file }), "attempt to use a closed file")
  file = io.open(name)
  values(file:read(), process.run { "cat", stdin = file }.stdout).are("first", "out\nerr\n")
  file:close()
end)

case("a child inherits no other file", function()
  local file = io.open(temporary_file())
  equal(process.run { "ls", "/proc/self/fd" }.stdout, "0\n1\n2\n3\n") -- the last is the folder that ls reads
  file:close()
end)

case("a timeout stops the child", function()
  equal(process.run { "sleep", "1000", timeout = 0.05 },
    { code = 124, signal = 15, timed_out = true, stdout = "", stderr = "" })
  equal(process.run { "yes", stdout = false, stdin = large, timeout = 0.05 }.timed_out, true)
  equal(process.run { "echo", timeout = 1000 }, { code = 0, stdout = "\n", stderr = "" })
end)

case("output that a timeout has cut short is a failure", function()
  local child = process.start { "cat", timeout = 0.05 }
  values(child.stdout:read "a").are(nil, "Timed out", ETIMEDOUT)
  fails(function() for _ in child.stdout:lines() do end end, "Timed out")
  equal(child:wait().code, 124)
end)

case("a child that has ended in time is not late when it is read later", function()
  local child = process.start { "echo", "done", timeout = 0 }
  eventually(function() return not is_running(child.id) end)
  values(child.stdout:read "a", child:wait()).are("done\n", { code = 0 })
end)

case("a running child answers line by line", function()
  local child = process.start { "cat" }
  for number = 1, 3 do
    equal(child.stdin:write("line ", number, "\n"):flush(), child.stdin)
    equal(child.stdout:read(), "line " .. number)
  end
  values(child:is_running(), child:wait(), child:is_running(), child.stdout:read()).are(true, { code = 0 }, false, nil)
  matches(error_of(child.stdin.write, child.stdin, ""), "attempt to use a closed pipe")
  matches(error_of(child.stdout.write, child.stdout, ""), "attempt to write to a child's output")
end)

case("a pipe is read by the formats of a file", function()
  local output = process.start { "printf", "one\\ntwo\\nthree\\nfour\\nrest" }.stdout
  values(output:read("L", 0, 2, "*l")).are("one\n", "", "tw", "o")
  local lines = {}
  for line in output:lines() do lines[#lines + 1] = line end
  equal(lines, { "three", "four", "rest" })
  values(output:read "a", output:read(0), output:read("l", "l")).are("", nil, nil)
  matches(error_of(output.read, output, "x"), "invalid format")
end)

case("no order of writing, waiting and reading deadlocks", function()
  local child = process.start(sh "head -c 300000 /dev/zero >&2; cat")
  assert(child.stdin:write(large))
  equal(child:wait().code, 0)
  check(child.stdout:read "a" == large and #child.stderr:read "a" == 300000)
  local talker = process.start { "head", "-c", "300000", "/dev/zero" }
  eventually(function() return not talker:is_running() end)
  equal(#talker.stdout:read "a", 300000)
end)

case("one child's output can be another's input", function()
  local first = process.start(sh "head -c 300000 /dev/zero >&2; cat")
  local last = process.start { "cat", stdin = process.start { "tr", "a", "A", stdin = first.stdout }.stdout }
  collectgarbage()
  assert(first.stdin:write(large):close())
  check(last.stdout:read "a" == large:gsub("a", "A"))
  matches(error_of(process.run, { "cat", stdin = first.stdout }), "must be a pipe that is open")
  local endless = process.start { "yes" }
  values(process.run { "head", "-n", "1", stdin = endless.stdout }.stdout, endless:wait().signal).are("y\n", 13)
end)

case("writing to a child that has ended is a failure, and no signal", function()
  values(process.start { "true" }.stdin:write(large)).are(nil, "Broken pipe", EPIPE)
end)

case("kill sends a signal, and wait can give up", function()
  local child = process.start { "sleep", "1000" }
  values(child:wait(0.01)).are(nil, "Timed out", ETIMEDOUT)
  values(child:kill(), child:wait(), child:kill "KILL", child:wait().code)
    .are(true, { code = 143, signal = 15 }, true, 143)
  for _, signal in ipairs { 9, "KILL", "SIGKILL" } do
    child = process.start { "sleep", "1000" }
    values(child:kill(signal), child:wait().signal).are(true, 9)
  end
  matches(error_of(child.kill, child, "NO"), "unknown signal 'NO'")
end)

case("close lets a child clean up", function()
  local name = temporary_file()
  -- On a loaded machine, its time may be up before it gets to run.
  eventually(function()
    local child = process.start(sh('trap \'echo cleaned > "$F"; exit\' TERM; echo; read x', { env = { F = name } }))
    child.stdout:read()
    values(child:close(), is_running(child.id), child:close()).are(true, false, true)
    return fs.read(name) == "cleaned\n"
  end)
end)

case("close ends the descendants too, even if they ignore the request", function()
  local child = process.start(sh "trap '' TERM; sh -c 'sleep 1000 & echo $!; wait' & wait")
  local grandchild = child.stdout:read()
  check(is_running(grandchild))
  child:close()
  values(child:wait().signal, is_running(grandchild)).are(9, false)
end)

case("a child ends with its handle", function()
  local id = coroutine.wrap(function() return process.start { "sleep", "1000" }.id end)()
  collectgarbage()
  collectgarbage()
  equal(fs.exists("/proc/" .. id), false)
end)

case("a child lasts as long as a variable has it, even one that hot code never reads", function()
  local child = process.start { "sleep", "1000" }
  local id, garbage = child.id, {}
  for turn = 1, hot do
    garbage[turn % 8] = { turn }
    if turn % (hot / 4) == 0 then collectgarbage() end
  end
  check(is_running(id))
end)

case("a child ends with its variable", "5.4", function()
  local id = run [[local child <close> = require "perigee.process".start { "sleep", "1000" } return child.id]]
  equal(is_running(id), false)
end)

case("a detached child outlives its handle, and leaves no zombie", function()
  local child = process.start { "sleep", "1000", detach = true }
  values(child.stdin, child.stdout, child.stderr, child:close(), is_running(child.id)).are(nil, nil, nil, true, true)
  child:kill()
  eventually(function() return process.run { "true" } and not fs.exists("/proc/" .. child.id) end)
end)

case("id is this process's, and a file or a pipe is no terminal", function()
  equal(process.run(sh "echo $PPID").stdout, process.id() .. "\n")
  values(process.is_terminal(io.stdin), process.is_terminal(process.start { "true" }.stdout)).are(false, false)
  matches(error_of(process.is_terminal, 1), "FILE%* expected, got number")
end)
