-- Calls of string.pack, packsize and unpack: round trips, and arbitrary bytes read by arbitrary formats.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local function float()
  return (literals.float():gsub("%(0/0%)", "0.25"))
end

-- Returns an option, and the maker of its argument if it takes one.
local function option()
  local roll = integer(1, 100)
  if roll <= 25 then return pick { "b", "B", "h", "H", "i", "I", "l", "L", "j", "J", "T" }, literals.integer end
  if roll <= 45 then return pick { "i", "I" } .. integer(1, 16), literals.integer end
  if roll <= 55 then return pick { "f", "d", "n" }, float end
  if roll <= 70 then return pick { "z", "s", "s1", "s3", "c0", "c5", "c50" }, literals.string end
  if roll <= 98 then return pick { "<", ">", "=", "!", "!2", "!4", "!16", "x", " ", "Xi4", "Xd", "Xh" } end
  return pick { "y", "i0", "i17", "c", "X", "Xz", "!3" }
end

local function call()
  local arguments = {}
  local format = '"' .. random.several(1, 5, function()
    local text, argument = option()
    arguments[#arguments + 1] = argument and ", " .. argument()
    return text
  end) .. '"'
  if chance(15) then return ("try(string.packsize, %s)"):format(format) end
  if chance(30) then
    local bytes = random.several(0, 40, function() return pick { "\0", "\0", "\0", "\1", "\3", "\x80", "\xff" } end)
    return ("try(string.unpack, %s, %s, %d)"):format(format, literals.quote(bytes), pick { 1, 1, 2, 5, -4, 50 })
  end
  return ("try(function() local s = string.pack(%s%s) return s, string.unpack(%s, s) end)")
    :format(format, table.concat(arguments), format)
end

return function()
  return random.several(20, 20, call, "\n") .. "\n"
end
