-- Records that have all been made whole by constructors, until one gets the same fields by growing.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  4, "ADD ANY.<a b c>", 3, "ANY.<a b c> = VALUE", 2, "ADD (ANY.<d e> or 1)", 2, "if o:test() and o.on then s = s + i end",
  2, "local t = { a = i, b = 1 } t.c = round ADD t.c + o.b if i == round then records[i] = setmetatable(t, Class) end",
  2, "if round % 64 == 0 then ANY.<d e> = i end", 2, "if round % 64 == 1 then ANY[names[i % 2 + 1]] = i end",
  1, "local node = o for _ = 1, 3 do node = node.link or p end ADD node.a",
  2, "sums[i] = sums[i] + <0.5 i o.a/4> ADD sums[i]", 1, "if round % 32 == 0 then sums[i] = 0 end ADD sums[i] * 0.25",
}

local changes = weighted {
  6, "records[<1 2 SIZE>] = grown(<1 2 3>)", 2, "ONE.<d e> = 5", 2, "ONE.<on link> = nil Class.<on link> = records[3]",
  1, "ONE.<a b c> = <nil 0.5>", 1, "samples.pad(ONE, <1 3 70 260>)", 1, "names[<1 2>] = '<a c f>'",
  1, "sums[<1 SIZE>] = <1 nil '2' math.maxinteger>", 1, "setmetatable(ONE, <nil {__index={test=Class.test,on=1}}>)",
  1, "collectgarbage()",
}

return function()
  local size = random.pick { 12, 40 }
  return {
    setup = {
      "local Class = {} Class.__index = Class function Class:test() return self.a <GT> 2 end",
      "local records, sums, names = {}, {}, { 'd', 'e' }",
      "for i = 1, SIZE do records[i] = setmetatable({ a = i, b = 2, c = 3, on = i % 2 == 0, link = records[i - 1] }, Class) end",
      "for i = 1, SIZE do sums[i] = 0 end",
      "local function grown(n) local t = n == 1 and {} or n == 2 and { a = 0 } or { a = 0, b = 0, c = 0 } "
        .. "t.a = 7 t.b = 8 t.c = 9 t.on = true t.link = records[3] return setmetatable(t, Class) end",
    },
    state = "records, sums, names", turns = size, statements = statements, changes = changes,
    loops = { { "for i = 1, SIZE do local o, p = records[i], records[SIZE + 1 - i]", "end" } },
    words = {
      SIZE = size, ANY = { "o", "o", "p" }, ONE = { "records[<1 2 SIZE>]" }, VALUE = { "i", "(o.b + i) % 1000" },
      ADD = { "f = f +", "f = f + i *" },
    },
  }
end
