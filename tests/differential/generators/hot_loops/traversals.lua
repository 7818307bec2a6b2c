-- `pairs` and `next` over tables of every form. The order must not show, so a traversal only adds exact numbers, stores
-- only under its current key, and raises no error.
local random = require "generators.random"

local pick, weighted = random.pick, random.weighted

local loops = {
  { "for i = 1, 8 do local t, keys = tables[i % COUNT + 1], lists[i % COUNT + 1]", "end" },
  { "for i = 8, 1, -1 do local which = (i + round) % COUNT + 1 local t, keys = tables[which], lists[which]", "end" },
}

local statements = weighted {
  6, "for k, v in EACH do ADD end", 2, "for k in EACH do s = s + (worth[k] or 1) end",
  3, "for k, v in EACH do ADD t[k] = NEW end",
  3, "for k, v in EACH do if (v + round) % <2 3 5> < 1 then t[k] = nil end ADD end REFILL",
  1, "for k, v in EACH do t[k] = nil ADD end REFILL", 1, "for k, v in EACH do rawset(t, k, NEW) s = s + 1 end",
  2, "for k, v in EACH do if type(k) == '<string number>' then ADD end end",
  1, "for k, v in EACH do if v % 2 == 0 then goto skip end ADD ::skip:: end",
  1, "local count = 0 for _ in EACH do count = count + 1 if count == <1 3 9> then break end end s = s + count",
  2, "local k, v = next(t) while k ~= nil do ADD k, v = next(t, k) end",
  1, "local k, v = next(t) while k ~= nil do ADD t[k] = nil k, v = next(t, k) end REFILL",
  2, "for k, v in EACH do if k == keys[<1 2 #keys>] then f = f + total(<t tables[1]>) end ADD end",
  2, "for _ = 1, 1 do f = f + total(t, <t tables[1] tables[COUNT]>, keys[<1 3>]) end",
  1, "for k, v in EACH do if k == keys[2] then for k, v in EACH do ADD end end end",
  1, "local copy = {} for k, v in EACH do copy[k] = v end for k, v in pairs(copy) do ADD end",
  1, "for k, v in pairs({ i, round, k1 = i, k2 = <nil 2>, [<-1 0.5 true>] = 3 }) do ADD end",
  1, "t[keys[(i + round) % #keys + 1]] = nil for k, v in EACH do ADD end REFILL",
}

local changes = weighted {
  4, "tables[WHICH] = samples.keyed('FORM', <0 1 5 40>)",
  3, "tables[WHICH][<'extra' 0 1 2.5 false 0x10000000000 worth ('long'):rep(11)>] = 3",
  2, "tables[WHICH][lists[1][<1 2>]] = <0.25 4.0 nil>", 1, "samples.pad(tables[WHICH], <9 40>)",
  1, "tables[1] = tables[COUNT]", 1, "local t = tables[WHICH] for k = 1, 20 do t[k] = k end",
  1, "local t = tables[WHICH] for k in pairs(t) do t[k] = nil end",
  1, "setmetatable(tables[WHICH], { __pairs = function() return next, { 5, k1 = 6 }, nil end })",
  1, "setmetatable(tables[WHICH], { __index = function() return 2 end })", 1, "collectgarbage()",
}

local forms = { "array", "holes", "fields", "fields", "dictionary", "sparse", "floats", "mixed", "mixed" }

return function()
  local count, size = pick { 1, 1, 2, 3, 5 }, pick { 4, 8, 12, 24 }
  local setup = { "local tables, lists = {}, {}" }
  for index = 1, count do
    local keys = size + random.integer(-1, 1)
    setup[#setup + 1] = ("tables[%d], lists[%d] = samples.keyed('FORM', %d)"):format(index, index, keys)
  end
  setup[#setup + 1] = "local worth = samples.worth(lists)"
  setup[#setup + 1] = "local function total(t, inner, at) local sum = 0 for k, v in pairs(t) do "
    .. "sum = sum + v if k == at then sum = sum + 3 * total(inner) end end return sum end"
  return {
    setup = setup, state = "tables, lists, worth", loops = loops, turns = 8, inner_turns = size, statements = statements,
    changes = changes, lengths = { 1, 1, 1, 1, 2 },
    words = {
      COUNT = count, WHICH = { "1", "COUNT" }, FORM = forms, EACH = { "pairs(t)", "pairs(t)", "next, t" },
      ADD = { "f = f + v", "f = f + v * v", "f = f + (worth[k] or 1) * v", "s = s + (t[k] == v and 1 or 5)" },
      NEW = { "(v + i) % 64", "round & 31", "20 - v" },
      REFILL = { "for j = 1, #keys do t[keys[j]] = t[keys[j]] or j end", "for j = #keys, 1, -1 do t[keys[j]] = j end" },
    },
  }
end
