-- Numerals, well formed or not, read by tonumber, the lexer, arithmetic and file:read, and printed again.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local function digits(base)
  return random.several(0, pick { 1, 3, 3, 17, 22 }, function() return ("%x"):format(integer(0, base - 1)) end)
end

local edges = {
  "9223372036854775807", "9223372036854775808", "18446744073709551616", "9007199254740993.0", "1.7976931348623159e308",
  "2.4703282292062328e-324", "99999999999999.5", "0.000099999999999999995", "0x1p-1075", "0x1.00000000000008p0", "inf", "nan",
}

local function numeral()
  local is_hex = chance(30)
  local base = is_hex and 16 or 10
  local text = (is_hex and pick { "0x", "0X" } or "") .. digits(base) .. (chance(45) and "." .. digits(base) or "")
  if chance(35) then
    text = text .. pick(is_hex and { "p", "P" } or { "e", "E" }) .. pick { "", "+", "-" } .. integer(0, pick { 20, 330, 1100 })
  end
  if chance(8) then text = pick(edges) end
  if chance(5) then text = text .. pick { "e", ".", "x", " 1", "\0", "f" } end
  return pick { "", "", "", "-", "+", " ", "\t-" } .. text .. pick { "", "", "", " ", "\n" }
end

local function call(dialect)
  local text = numeral()
  -- Stock 5.1 takes a zero byte after a numeral for the letter of an exponent.
  if dialect == "5.1" then text = text:gsub("\0", " \0") end
  return pick {
    "try(function() local n = tonumber(%s) return n, tostring(n), n and math.tointeger(n) end)",
    "try(function() return assert(load('return ' .. %s, '=numeral'))() end)", "try(function() return %s * 1 end)",
    "try(tonumber, %s, " .. pick { 2, 8, 10, 16, 36 } .. ")", "try(read_number, %s)",
  }:format(literals.quote(text))
end

return function(_, _, _, dialect)
  return random.several(20, 20, function() return call(dialect) end, "\n") .. "\n"
end
