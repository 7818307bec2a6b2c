-- Source text of values, with the edges of number types, operand fields and string kinds over-represented.
local random = require "generators.random"

local literals = {}

local edge_integers = {
  "(-1)", "63", "64", "(-64)", "127", "128", "(-127)", "(-128)", "255", "256", "32767", "32768", "65536", "0x7fffffff",
  "0x80000000", "(-2147483649)", "0xffffffff", "9007199254740993", "0x7fffffffffffffff", "0x8000000000000000",
}
local floats = {
  "0.0", "(-0.0)", "1.0", "2.0", "0.5", "(-1.5)", "0.1", "3.75", "128.0", "1e15", "1e308", "5e-324", "2^53", "2^63",
  "(-2^63)", "(1/0)", "(-1/0)", "(0/0)",
}
local strings = { '""', '"a"', '"x"', '"b\\0c"', '"10"', '"0x10"', '" 2.5 "', '"Hello"', '"' .. ("long"):rep(11) .. '"' }

function literals.integer()
  return random.chance(70) and tostring(random.integer(0, 9)) or random.pick(edge_integers)
end

function literals.float()
  return random.pick(floats)
end

function literals.string()
  return random.pick(strings)
end

function literals.quote(text)
  return '"' .. text:gsub('[%c"\\\128-\255]', function(c) return ("\\%03d"):format(c:byte()) end) .. '"'
end

return literals
