-- Runs the official suite's main.lua, which tests the `lua` command, from the current folder. Up to four of its
-- paragraphs test PUC-Rio's build rather than Lua. Their failures are reported and excused; any other failure
-- ends the run.
local excuses = {
  ["lib2-v2"] = "needs a C module of the suite",
  ["non-string prompt"] = "needs readline's echo",
  ["PUC%-Rio"] = "needs PUC-Rio's name in the banner",
  ["assert(n >= 2)"] = "needs a search for '.*b' to outlast a Ctrl-C, and it ends in milliseconds",
}

local excuse_at_line = {}
local paragraph, number = {}, 0
for line in io.lines("main.lua") do
  number = number + 1
  if line == "" then paragraph = {} end
  excuse_at_line[number] = paragraph
  for marker, reason in pairs(excuses) do
    if line:find(marker, 1, true) then paragraph.reason = reason end
  end
end

local main = assert(loadfile("main.lua"))

local function line_of_main()
  local level = 2
  while debug.getinfo(level, "f").func ~= main do level = level + 1 end
  return debug.getinfo(level, "l").currentline
end

function assert(condition, ...)
  if condition then return condition, ... end
  local line = line_of_main()
  local reason = excuse_at_line[line].reason
  if not reason then error(... or "assertion failed!", 2) end
  print(("excused: main.lua:%d %s"):format(line, reason))
end

main()
