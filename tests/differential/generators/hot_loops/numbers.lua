-- Operators, comparisons, math functions and numeric keys, on tame operands and then on edges. Results are stored,
-- since a sum would hide their type and stay infinite.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, pick, weighted = random.chance, random.pick, random.weighted

local loops = {
  { "for i = 1, SIZE do local x, y = xs[i], ys[i]", "end" },
  { "for i = SIZE, 1, -1 do local x, y = xs[i], ys[SIZE + 1 - i]", "end" },
}

local results = weighted {
  4, "(ANY <+ - * /> ANY)", 3, "(ANY <// %> <y y 3 8 (-4) (-1) 0.5 (-2.5)>)", 3, "(ANY ^ <2 3 0.5 (-1) 0 1 (-2) y>)",
  1, "(<2 0.5 (-1)> ^ ANY)", 3, "math.fmod(ANY, <y y 3 (-3) 2.5>)", 2, "(math.tointeger(ANY) or -1)",
  1, "(select(<1 2>, math.modf(ANY)))",
  2, "math.<floor ceil abs>(ANY)", 1, "math.sqrt(ANY)", 2, "math.<min max>(ANY, ANY<,z ,1 ,0.5 +0>)", 1, "(- ANY)",
  1, "(ANY // 1 <& | ~ SHL SHR> <i 3 63 (-2)>)", 1, "tonumber(ANY)", 1, "math.<sin cos exp log>(ANY)",
  2, "(TEST and x or ANY)", 2, "(map[KEY] or 0)",
}

local statements = weighted {
  8, "out[i + <0 SIZE 2*SIZE>] = RESULT", 3, "if TEST then s = s * 3 + i end", 2, "f = f + RESULT",
  3, "map[KEY] = <i x round>", 2, "s = s * 3 + (map[KEY] and i or 1)", 1, "map[KEY] = nil", 1, "rawset(map, KEY, i)",
  1, "out[i] = math.type(RESULT)", 1, "if rawequal(x, ANY) then s = s + i end", 1, "z = RESULT out[-i] = z z = <x y>",
  1, "out[i] = xs[<i+0.0 i/2 x>]", 1, "for j = <1,2,0.25 2.0,0,-0.5 i,i+3.5 0.5,4> do f = f + j * <x i> end",
}

local changes = weighted {
  6, "<xs ys>[<1 5 SIZE>] = EDGE",
  4, "xs, ys = samples.cycle(SIZE, EDGE, EDGE, EDGE), samples.cycle(SIZE, EDGE, EDGE, 3, EDGE)",
  2, "<xs ys> = samples.list(SIZE, 'KIND')", 2, "z = EDGE", 1, "<xs ys>[SIZE] = <'2' '0x10' '1.5' Number nil>",
  1, "math.<floor abs fmod tointeger max> = math.<ceil min>",
  1, "setmetatable(map, { __index = function(_, k) return k end })",
}

return function()
  local edges = {}
  for index = 1, 12 do edges[index] = chance(50) and literals.float() or literals.integer() end
  local function operands()
    if chance(80) then return "samples.list(SIZE, 'KIND')" end
    return pick {
      "samples.cycle(SIZE, -7, 5, math.mininteger, -1, math.maxinteger)",
      "samples.cycle(SIZE, -7.5, 2.0, -0.0, 1e15, -3.0)",
    }
  end
  local size = pick { 15, 32 }
  return {
    setup = {
      "local xs = " .. operands(), "local ys = " .. operands(),
      "local z, out = <3 (-5) 2.5 4.0>, samples.list(3 * SIZE, 'integer')",
      "local map = samples.keyed('<array floats sparse mixed>', 20)",
    },
    state = "xs, ys, z, out, map", loops = loops, turns = size, statements = statements, changes = changes,
    words = {
      SIZE = size, KIND = { "integer", "float", "whole", "mixed" }, EDGE = edges, RESULT = results,
      ANY = { "x", "x", "x", "x", "y", "y", "z", "i", "(i - 9)", "(x <+ - *> <y z i>)", "RESULT" },
      TEST = { "ANY <LT <= GT GE == ~=> <y z i 0 5 2.0 2^53 math.maxinteger>", "not (x <LT <=> ANY)" },
      KEY = { "x", "y", "i / 2", "i + 0.0", "i * 0.25", "x // 1", "-x", "i * 2^53" },
    },
  }
end
