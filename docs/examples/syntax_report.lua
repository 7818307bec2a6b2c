#!/usr/bin/env lua
local fs, json = require "perigee.fs", require "perigee.json"
local process, time = require "perigee.process", require "perigee.time"

local report = { checked = time.format(), broken = json.array() }
for _, path in ipairs(assert(fs.glob("**/*.lua", arg[1] or "."))) do
  local result = assert(process.run { "luac", "-p", path, timeout = 10 })
  if result.code ~= 0 then table.insert(report.broken, result.stderr) end
end
print(json.encode(report, { indent = 2, sort_keys = true }))
