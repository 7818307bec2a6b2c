-- Closures of a few functions that are composed into a tree, which is then exchanged or rewired.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  5, "ADD TREE(i)", 2, "ADD first(second(i))", 1, "ADD (i % 2 == 0 and first or second)(round)",
  2, "ADD TREE(i) set(i + round) ADD TREE(i)", 1, "local v = scaled(i) set(i) ADD scaled(i) - v",
  1, "ADD add(first, constant(i))(2)", 1, "first, second = second, first", 1, "ADD select(2, pcall(first, i))",
}

local changes = weighted {
  3, "TREE = NODE", 1, "TREE = <math.abs nil>", 2, "set(<0.5 '3' nil>)",
  3, "debug.setupvalue(TREE, <1 2>, <NODE NODE math.abs 7>)", 2, "debug.setupvalue(<scaled leaf>, 1, <2.5 9>)",
  3, "debug.upvaluejoin(<scaled leaf>, 1, set, 1)", 2, "debug.upvaluejoin(set, 1, <scaled leaf>, 1)",
  1, "debug.upvaluejoin(first, <1 2>, second, <1 2>)", 1, "collectgarbage()",
}

return function()
  local size = random.pick { 16, 40 }
  return {
    setup = {
      "local function constant(v) return function() return v end end",
      "local function scale(v) return function(x) return x * v end end",
      "local function cell(v) return function() return v end, function(new) v = new end end",
      "local function add(a, b) return function(x) return a(x) + b(x) end end",
      "local function chain(a, b) return function(x) return a(b(x)) end end",
      "local get, set = cell(1)",
      "cell(2)",  -- with a second pair of closures, those of the first are no constants
      "local leaf, scaled = constant(<3 0.5>), scale(<2 3>)",
      "if <true false false> then debug.upvaluejoin(scaled, 1, set, 1) end",
      "local first, second = NODE, NODE",
    },
    state = "first, second, scaled, set", turns = size, statements = statements, changes = changes,
    words = {
      SIZE = size, TREE = { "first", "second" }, ADD = { "f = f +", "f = f + i *" },
      NODE = { "<add chain>(PART, PART)" },
      PART = { "LEAF", "<add chain>(LEAF, LEAF)", "add(chain(LEAF, LEAF), LEAF)" },
      LEAF = { "leaf", "scaled", "get", "constant(<1 2>)", "scale(<1 5>)" },
    },
  }
end
