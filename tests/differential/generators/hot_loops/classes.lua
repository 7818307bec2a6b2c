-- Classes that make objects when they are called, with operators, and wrappers that pack their arguments.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  3, "ADD OBJECT.x", 3, "ADD (OBJECT <+ *> OBJECT).x", 2, "ADD (<2 i> * OBJECT).x", 2, "ADD (-OBJECT):copy().x",
  2, "if OBJECT <== ~= GT> OBJECT then s = s + i end", 2, "ADD #OBJECT", 2, "ADD apply(<Ant Bee functor>, VALUE).x",
  2, "ADD apply(functor, VALUE).x + functor(i).x", 1, "kept[i % 3 + 1] = OBJECT + OBJECT",
  1, "ADD select(2, pcall(apply, CLASS, i)).x", 2, "ADD wrapped(<i VALUE>, <z nil i>, <z z nil>)",
  2, "local t = table.pack(i, <z nil>, <z z nil>) if i == at then kept.pack = t end ADD t.n + (t[2] or 5)",
  3, "local r = MIXED <* * *> <MIXED 2> ADD (type(r) == 'number' and r or r.x)",
  1, "local r = -MIXED ADD (type(r) == 'number' and r or r.x)",
  1, "local t = table.pack(i, z) t[<1 2 3>] = 4 ADD select('#', table.unpack(t, <1 2 3>, <t.n 1 3>)) + t[1]",
}

local changes = weighted {
  3, "z = <0.5 '3' false nil>", 2, "at = <1 3>", 2, "kept[<1 2>] = <Cow(2) {x=1} 7>", 2, "classes[<1 2>] = <Cow functor math.abs>",
  3, "<Ant Bee>.<__add __mul __unm> = <nil rawequal>", 2, "<Ant Bee>.<__add __mul __eq __lt> = function(a) return Cow(a.x) end",
  3, "getmetatable(<Ant Bee functor>).__call = function(_, x) return Cow(-x) end", 1, "getmetatable(<Ant functor>).__call = <nil Bee>",
  2, "setmetatable(<Ant Bee functor>, { __call = <forward construct> })", 1, "function Ant:init(x) self.y, self.x = 1, x + 1 end",
  1, "collectgarbage()",
}

return function()
  local size = random.pick { 8, 20 }
  return {
    setup = {
      "local function construct(c, <... x>) local o = setmetatable({}, c) o:init(1) return o end",
      "local function forward(c, ...) local o = setmetatable({}, c) o:init(...) return o end",
      "local function class(step) local c = {} c.__index = c",
      "  function c:init(x) self.x = x end",
      "  function c:copy() return c(self.x) end",
      "  function c.__add(a, b) return c(a.x + b.x + step) end",
      "  function c.__mul(a, b) if type(a) == 'number' then return c(a * b.x) end return c(a.x - b.x) end",
      "  function c.__unm(a) return (c(-a.x)) end",
      -- Without `step`, the collector's timing would decide whether 5.2 gives two classes one `__eq`, and so calls it.
      "  function c.__eq(a, b) return a.x == b.x and step > 0 end",
      "  function c.__lt(a, b) return b.x > a.x end",
      "  function c.__len() return step end",
      "  return setmetatable(c, { __call = <forward forward construct> }) end",
      "local Ant, Bee, Cow = class(1), class(2), class(3)",
      "local functor = setmetatable({ k = 2 }, { __call = function(self, x) return Ant(self.k * x) end })",
      "local function apply(g, x) return g(x) end",
      "local function wrap(g) return function(...) local t = table.pack(...) return g(table.unpack(t, 1, t.n)) end end",
      "local wrapped = wrap(function(...) return select('#', ...) + (select(-1, ...) or 9) end)",
      "local z, at, kept, classes = <1 2 0.5>, <0 0 2>, { Ant(1), Bee(2), Ant(3) }, { Ant, Bee }",
    },
    state = "z, at, kept, classes", turns = size, statements = statements, changes = changes,
    words = {
      SIZE = size, ADD = { "f = f +", "f = f + i *" }, VALUE = { "z", "i", "round", "i % 3" },
      CLASS = { "Ant", "Bee", "classes[i % 2 + 1]" }, OBJECT = { "CLASS(VALUE)", "CLASS(VALUE)", "kept[i % 3 + 1]" },
      MIXED = { "(i % 4 == at and OBJECT or VALUE)", "(round % 3 == 0 and VALUE or OBJECT)" },
    },
  }
end
