-- Calls of string.format, with every mix of flags, width, precision and conversion.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

-- The sign of a NaN shows in its width and in capitals, and is not specified.
local function float()
  local text = chance(50) and literals.float() or ("%d.%de%d"):format(integer(-999, 999), integer(0, 99999), integer(-20, 20))
  return text == "(0/0)" and "math.abs(0/0)" or text
end

local function anything()
  return pick { literals.integer, float, literals.string, function() return pick { "nil", "true" } end }()
end

local conversions = {
  { "di", "-+ 0", literals.integer }, { "oxX", "-#0", literals.integer }, { "c", "-", literals.integer },
  { "aAeEfgG", "-+ #0", float }, { "eEfgG", "-+ #0", float }, { "s", "-", anything }, { "q", "", anything },
}

local function letter_of(letters)
  local index = integer(1, math.max(#letters, 1))
  return letters:sub(index, index)
end

local function call()
  local letters, flags, argument = table.unpack(pick(conversions))
  local specification = ""
  if letters ~= "q" then
    specification = random.several(0, 2, function() return letter_of(flags) end) .. pick { "", "", "1", "8", "25", "99" }
    if letters ~= "c" then specification = specification .. pick { "", "", ".", ".0", ".1", ".3", ".14", ".17", ".99" } end
  end
  if chance(2) then letters = "yl" end
  if chance(5) then argument = anything end
  return ('try(string.format, "<%%%s%s>%%%%", %s)'):format(specification, letter_of(letters), argument())
end

return function()
  return random.several(20, 20, call, "\n") .. "\n"
end
