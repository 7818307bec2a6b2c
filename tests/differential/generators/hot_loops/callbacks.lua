-- Callbacks and closures from makers, which live for one statement unless a change lets them out.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  3, "each(list, function(v) ADD v * i end)", 2, "each(list, CLOSURE)", 3, "ADD map(list, CLOSURE)[<1 2>]",
  3, "ADD CLOSURE(i)", 3, "local g = CLOSURE ADD g(i) ADD g(2)", 2, "ADD scaled(list, i)[2]",
  2, "local g = CLOSURE ADD g(1) if i == mark then kept[1] = g end ADD g(2)",
  2, "local g = CLOSURE if i % 3 == 0 then g = CLOSURE end ADD g(i)", 1, "local g = CLOSURE ADD probe(g) ADD g(i)",
  2, "local r = {} each(list, function(v) r[#r + 1] = v + i end) ADD r[#r]",
  2, "local t, u = { n = 0 }, { k = i } each(list, function(v) t.n = t.n + v * u.k end) ADD t.n",
  2, "each(rare, function(v) ADD v kept[2] = i end)", 1, "for v in values(list) do ADD v end",
  2, "local get, set = cell(i) set(get() + weight) ADD get()", 1, "local g = CLOSURE ADD select(2, pcall(g, i))",
  2, "local a, g = i do local b = round g = function(x) b = b + 1 return a + b + x end end a = weight ADD g(1) + g(2)",
  1, "local g = CLOSURE each(list, function(v) ADD g(v) end) ADD g(0)",
}

local changes = weighted {
  3, "list[<1 2 3>] = <0.5 '7' false>", 3, "rare[1] = <4 2.5>", 3, "weight = <0.25 '2' nil>", 3, "mark = <1 3 5>",
  2, "probe = function(g) debug.setupvalue(g, 1, <5 1.5>) return 0 end",
  2, "probe = function(g) kept[1] = g return g(1) end", 1, "list[#list + 1] = 9", 1, "collectgarbage()",
}

return function()
  local size = random.pick { 8, 20 }
  return {
    setup = {
      "local function each(t, g) for k = 1, #t do g(t[k]) end end",
      "local function map(t, g) local r = {} for k, v in ipairs(t) do r[k] = g(v) end return r end",
      "local function scaled(t, by) return map(t, function(v) return v * by end) end",
      "local function values(t) local k = 0 return function() k = k + 1 return t[k] end end",
      "local function adder(a) return function(x) return a + x end end",
      "local function counter(n) return function(x) n = n + x return n end end",
      "local function boxed(a) local t = { a = a } return function(x) t.a = t.a + 1 return t.a * x end end",
      "local function curried(a) return function(b) return function(x) a = a + 1 return a * b + x end end end",
      "local function own(a) local function g(x) return x == 2 and g(3) or a + x end return g end",
      "local function chain(g, h) return function(x) return g(h(x)) end end",
      "local function cell(v) return function() return v end, function(new) v = new end end",
      "local list, rare, kept, weight, mark = { 1, 2, <3 1.5> }, {}, {}, <2 0.5>, <0 0 2>",
      "local function probe() return 1 end",
      -- The helpers have seen too many callbacks to guess one.
      "for k = 1, <0 60> do for _, g in ipairs { adder(k), counter(k), boxed(k), own(k), curried(k)(k) } do"
        .. " each(list, g) map(list, g) end end",
    },
    state = "list, rare, kept", turns = size, statements = statements, changes = changes, inner_turns = 3,
    words = {
      SIZE = size, ADD = { "f = f +", "f = f + i *" }, ARGUMENT = { "i", "weight", "round", "0.5" },
      CLOSURE = { "SIMPLE", "SIMPLE", "chain(SIMPLE, SIMPLE)" },
      SIMPLE = { "<adder counter boxed own>(ARGUMENT)", "curried(ARGUMENT)(ARGUMENT)" },
    },
  }
end
