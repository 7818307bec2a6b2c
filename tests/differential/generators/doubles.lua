-- The edges of holding whole doubles as integers: minus zero, 2^53, modulo, rounding, keys, loops and text. A function
-- gets hot on plain numbers, and then meets such edges, each both as a constant and as the result of float arithmetic.
local expressions = require "generators.expressions"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local edges = {
  "0", "0", "1", "(-1)", "2", "3", "(-3)", "7", "(-8)", "10", "256", "0.5", "(-0.5)", "(-2.5)", "67108863", "67108864",
  "94906267", "(-94906266)", "2147483647", "4294967296", "(-4294967297)", "99999999999999", "100000000000000",
  "3002399751580331", "4503599627370495", "4503599627370497", "(-4503599627370497)", "9007199254740990", "9007199254740991",
  "(-9007199254740991)", "(-9007199254740989)", "9007199254740992", "(-9007199254740992)", "9007199254740994", "2^62", "2^63",
  "(-2^63)", "1e308", "5e-324", "math.huge", "(-math.huge)",
}

local function edge()
  local text = pick(edges)
  return chance(70) and text or pick { "(-same(%s))", "(same(%s) / 1)" }:format(text)
end

local forms = random.weighted {
  12, "(E <+ - *> E)", 5, "(E % E)", 2, "(E / E)", 2, "(- E)", 1, "(E ^ <2 0.5 (-1)>)", 1, "(2 ^ (i % 60))",
  2, "(E % <2^32 256 7 1000003>)", 2, "math.<floor ceil>(E / <2 3 (-4)>)", 2, "math.<floor ceil abs>(E)",
  1, "math.<min max fmod>(E, E)", 1, "(math.modf(E))", 1, "select(2, math.modf(E))", 1, "(E <LT <= GT GE == ~=> E and E or E)",
  1, "(#('abcdefgh'):sub(E % 9, E % 12))", 1, "(('abcdefgh'):byte(E % 9) or 0)", 2, "bits.<band bxor bor>(E, E)",
  1, "bits.<lshift rshift arshift lrotate>(E, <i%40 3 (-2)>)",
  1, "(tonumber(text(E)) or 0)", 1, "(list[E] or 0)", 1, "(#text(E) - 3)", 1, "(E * <1103515245 31 (-2) 0>)",
}

local function expression(depth)
  if depth == 0 or chance(15) then return chance(75) and pick { "a", "a", "b", "b", "i" } or edge() end
  return (expressions.choose(pick(forms)):gsub("%f[%w]E%f[%W]", function() return expression(depth - 1) end))
end

local bodies = random.weighted {
  8, "return E, E", 1, "return text(E), E",
  2, "local key = E if key == key then keyed[key] = i end return keyed[E], keyed[key / 1]",
  2, "local turns, last = 0 for x = E, E, <1 (-1) 2 E E> do turns, last = turns + 1, x if turns == 4 then break end end return turns, last",
  1, "local x = a for _ = 1, 3 do x = x <+ - *> E end return x",
}

local opening = [[
local keyed, list = {}, { 10, 20, 30, 40 }
local bits = bit32 or setmetatable({}, { __index = function() return math.max end })
local function same(x) return x end
local function text(x) return x == x and x .. "" or "nan" end
]]

-- LuaJIT takes the direction of a loop from the sign of a NaN step, which is not specified.
local function without_nan_step(body)
  return (body:gsub("for x = E, E, E do", "local step = E for x = E, E, step == step and step or 1 do"))
end

return function(_, stretch, _, dialect)
  local lines = { opening }
  for index = 1, 3 do
    local form = expressions.choose(pick(bodies))
    if dialect == "luajit" then form = without_nan_step(form) end
    local body = form:gsub("%f[%w]E%f[%W]", function() return expression(integer(1, 2)) end)
    local rounds = math.ceil(pick { 10, 300, 300, 5000 } * stretch)
    lines[#lines + 1] = ("local function f%d(i, a, b) %s end"):format(index, body)
    lines[#lines + 1] = ("do local s = 0 for i = 1, %d do s = s * 3 + digest(f%d(i, %s, %s)) end emit(s) end")
      :format(rounds, index, pick { "i", "i % 7", "i - 5", "i / 2" }, pick { "3", "i % 5 + 1", "-i", "i % 3 - 1" })
    for _ = 1, 12 do
      lines[#lines + 1] = ("emit(f%d(%d, %s, %s))"):format(index, integer(1, 60), edge(), edge())
    end
  end
  lines[#lines + 1] = "do local s = 0 for key in pairs(keyed) do s = s + digest(key + key, -key, key * 3, key % 7) end emit(s) end"
  return table.concat(lines, "\n") .. "\n"
end
