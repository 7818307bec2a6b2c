-- Functions that give several results, with and without extra arguments, at sites with too many callees to inline.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  3, "local a, b, c = CALL f = f + (a or 1) + (b or 2) * 2 + (c or 3) * 3", 2, "s = s + select('#', CALL)",
  2, "local a, b, c, d, e, g, h = CALL f = f + (a or 1) + (d or 2) + (e or 3) * 2 + (h or 4)", 2, "f = f + (CALL or 7)",
  1, "CALL s = s + 1", 1, "local t = { CALL } f = f + (t[2] or 1)", 1, "s = s + select('#', pcall(CALLEE, COUNT, i))",
  1, "for a, b in CALLEE, COUNT do f = f + a + (b or 1) break end", 1, "f = f + (proxy[i] or 1)",
  2, "local a, b = pass(CALLEE, COUNT) f = f + (a or 1) + (b or 2)",
}

local changes = weighted {
  4, "usual = <0 1 2 3 5 7>", 2, "z = <0.5 nil false>", 2, "callees[<1 2>] = <math.abs math.modf spread functor>",
  1, "getmetatable(functor).__call = function(_, ...) return ... end",
  1, "callees[1] = coroutine.wrap(function() while true do coroutine.yield(1, 2) end end)", 1, "collectgarbage()",
}

local endings = {
  "return give(n, 4)", "return give(n, (...))", "return spread(n, ...)", "return table.unpack(items, 1, n)", "return n, ...",
  "return (give(n, 4))", "return select('#', ...), n", "local a, b = ... return b, a, n",
}

return function()
  local setup = {
    "local usual, z, items, callees = <1 2 3>, 1, { 1, 2, 3, 4, 5, 6, 7, 8 }, {}",
    "local function give(n, x) if n == 0 then return elseif n == 1 then return x elseif n == 2 then return n, x end",
    "  if n == 3 then return z, n, x end if n == 5 then return 1, x, 3, 4, z end return 1, 2, 3, 4, 5, x, z end",
    "local function spread(n, ...) return give(n, select('#', ...) + 0) end",
    "local functor = setmetatable({ 4 }, { __call = function(self, n, x) " .. ("z = z "):rep(60) .. "return n, self[1], x end })",
    "local function pass(g, n) return g(n) end",
    "local proxy = setmetatable({}, { __index = function(_, ...) return give(usual, 2) end })",
  }
  for index = 1, 6 do
    local ending = random.pick(endings)
    local parameters = (ending:find("...", 1, true) or random.chance(40)) and "n, ..." or "n"
    setup[#setup + 1] = ("callees[%d] = function(%s) %s end"):format(index, parameters, ending)
  end
  return {
    setup = setup, state = "items", turns = 12, statements = statements, changes = changes,
    words = {
      SIZE = 12, CALLEE = { "callees[i % 6 + 1]", "callees[i % 6 + 1]", "callees[i % 2 + 1]", "spread", "functor" },
      COUNT = { "usual", "usual", "i % 4", "i % 8" }, CALL = { "CALLEE(COUNT)", "CALLEE(COUNT, i)", "CALLEE(COUNT, z, round, i)" },
    },
  }
end
