#!/usr/bin/env lua
-- Runs a checker on many files at once, and leaves out those that have not changed since they passed it.
local fs = require "perigee.fs"
local json = require "perigee.json"
local process = require "perigee.process"
local time = require "perigee.time"

local usage = [[
usage: recheck [--all] [--jobs N] [--timeout SECONDS] PATTERN COMMAND...
Runs COMMAND with each file that matches PATTERN, as in: recheck 'src/**/*.lua' luac -p]]
local memory_file = ".recheck.json"

local function quit(message)
  io.stderr:write(message, "\n")
  os.exit(2)
end

local function need(result, message)
  return result or quit("recheck: " .. message)
end

local function parse_arguments(words)
  local options = { jobs = 4, timeout = 60 }
  while words[1] and words[1]:find "^%-" do
    local name = table.remove(words, 1):match "^%-%-(.*)"
    if name == "all" then
      options.all = true
    elseif name == "jobs" or name == "timeout" then
      options[name] = tonumber(table.remove(words, 1) or "") or 0
      if options[name] <= 0 then quit(usage) end
    else
      quit(usage)
    end
  end
  if #words < 2 then quit(usage) end
  options.pattern, options.command = table.remove(words, 1), words
  return options
end

-- The memory only saves time, so a damaged one is as good as none.
local function load_memory()
  local is_json, memory = pcall(json.decode, fs.read(memory_file) or "{}")
  return is_json and type(memory) == "table" and type(memory.passed) == "table" and memory or { passed = {} }
end

-- Names are bytes, and JSON holds only UTF-8.
local function key_for(words)
  return (table.concat(words, "\0"):gsub("[^ -$&-~]", function(byte) return ("%%%02X"):format(byte:byte()) end))
end

local function paint(color, text)
  if not process.is_terminal(io.stdout) or (os.getenv "NO_COLOR" or "") ~= "" then return text end
  return ("\27[%dm%s\27[0m"):format(color, text)
end

local options = parse_arguments { ... }
local memory = load_memory()
local started, running, counts = time.monotonic(), {}, { passed = 0, failed = 0, unchanged = 0 }

local function finish(job)
  local ending = need(job.child:wait())
  local output = job.child.stdout:read "a" or "timed out\n"
  job.child:close()
  if ending.code == 0 then
    counts.passed, memory.passed[job.key] = counts.passed + 1, job.version
  else
    counts.failed, memory.passed[job.key] = counts.failed + 1, nil
    io.write(paint(31, "FAIL "), job.path, "\n", output)
  end
end

local function check(path)
  local status = need(fs.status(path))
  local version = ("%d bytes at %s"):format(status.size, time.format(status.modified))
  local command = table.move(options.command, 1, #options.command, 1, {})
  table.insert(command, path:find "^%-" and "./" .. path or path)
  local key = key_for(command)
  if memory.passed[key] == version and not options.all then
    counts.unchanged = counts.unchanged + 1
    return
  end
  -- The oldest job goes first, which keeps the report in the order of the files.
  if #running >= options.jobs then finish(table.remove(running, 1)) end
  command.stdin, command.stderr, command.timeout = false, "stdout", options.timeout
  table.insert(running, { path = path, key = key, version = version, child = need(process.start(command)) })
end

for _, path in ipairs(need(fs.glob(options.pattern))) do
  if fs.is_file(path) then check(path) end
end
for _, job in ipairs(running) do finish(job) end
if counts.passed + counts.failed + counts.unchanged == 0 then quit("recheck: no file matches " .. options.pattern) end

memory.checked = time.format(time.now(), { digits = 0, offset = "local" })
need(fs.write(memory_file, json.encode(memory, { indent = 2, sort_keys = true }) .. "\n"))
local summary = ("%d passed, %d failed, %d unchanged"):format(counts.passed, counts.failed, counts.unchanged)
print(("%s in %.1f s"):format(paint(counts.failed == 0 and 32 or 31, summary), time.monotonic() - started))
os.exit(counts.failed == 0)
