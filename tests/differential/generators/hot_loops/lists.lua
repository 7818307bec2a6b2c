-- Lists that grow, shrink and are replaced while a loop runs over them. They never have holes.
local random = require "generators.random"

local weighted = random.weighted

local loops = weighted {
  3, { "for i = 1, SIZE do", "end" }, 2, { "for i = SIZE, 1, -1 do", "end" },
  2, { "for i = 1, math.min(#a, SIZE + 9) do", "end" }, 1, { "for i = math.min(#a, SIZE + 9), 1, -1 do", "end" },
  2, { "for i, item in ipairs(a) do s = s + (item == 3 and i or 1)", "if i > SIZE then break end end" },
}

local statements = weighted {
  3, "s = s * 3 + (LIST[<i i+1 i-1 #a #b+1-i>] or 0)", 1, "s = s * 3 + <#a #b rawlen(a)>",
  2, "if LIST[i] and a[i] then a[i] = VALUE end", 3, "if #b < <8 SIZE 2*SIZE> then PUSH else b = <{} {1,2,3}> end",
  3, "PUSH s = s * 3 + #b POP", 2, "if (i + round) % 64 < 32 then PUSH else POP end",
  1, "POP if #b == 0 then PUSH PUSH PUSH end",
  2, "if i == <1 9 SIZE> then if round % 2 == 0 then a[#a + 1] = i else a[#a] = nil end end",
  1, "if i == 7 then a, b = b, a end", 1, "table.insert(b, 1, i) s = s + table.remove(b, <1 #b>)",
  2, "local x, y, z = table.unpack(few) s = s * 3 + (x or 1) + (y or 2) * (z or 3)",
  1, "s = s + select('#', table.unpack(few))",
  1, "local x, y = table.unpack(LIST, i, i + 1) s = s * 3 + (x or 1) - (y or 2)", 1, "few[<1 #few>] = VALUE",
  1, "local x, y, z = table.unpack({ i, VALUE, <nil round> }, 1, 3) s = s * 3 + x - y + (z or 0)",
  1, "few = { table.unpack(few) }", 1, "for _, v in ipairs(few) do s = s * 3 + (v or 1) end",
}

local changes = {
  "a = samples.list(<0 1 SIZE-1 SIZE+1>, 'integer', <nil true>)", "b = a", "b = {}", "few[#few + 1] = 9",
  "few[#few] = nil", "few = <{} {4,5,6,7,8,9} {[1]=1,[2]=2,[3]=3}>", "<a b few>[1] = <false 2.5 '4'>", "LIST.name = 1",
  "LIST[<0 -1 0.5>] = 1", "for _ = 1, <1 9 SIZE> do table.remove(a) end",
  "setmetatable(few, { __len = function() return 2 end })",
  "setmetatable(<a b few>, { __index = function(_, k) if k == 0 then return 5 end end })",
  "setmetatable(b, { __newindex = function(t, k, v) rawset(t, k, v and 6) end })",
}

return function()
  local size = random.pick { 16, 31, 64, 100 }
  return {
    setup = { "local a, b, few = samples.list(SIZE, 'integer'), samples.list(<0 4 SIZE>, 'integer'), { 1, 2, <3 3,4> }" },
    state = "a, b, few", loops = loops, turns = size, statements = statements, changes = changes,
    words = {
      SIZE = size, LIST = { "a", "a", "b" }, VALUE = { "i", "s & 255", "i + round" },
      PUSH = { "b[#b + 1] = VALUE", "table.insert(b, VALUE)", "rawset(b, #b + 1, VALUE)" },
      POP = { "b[#b] = nil", "s = s + (table.remove(b) or 0)" },
    },
  }
end
