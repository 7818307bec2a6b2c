-- Tables and closures that escape only on some turns, and calls, errors and yields from inside a loop.
local random = require "generators.random"

local weighted = random.weighted

local statements = {
  3, "local t = { x = i, y = VALUE } if SOMETIMES then kept[SLOT] = t end t.x = t.x + 1 ADD t.x - t.y",
  2, "local t = { i, VALUE } local u = { t, x = t } if SOMETIMES then kept[SLOT] = <t u> end u.x[1] = 5 ADD t[1] + u[1][2]",
  2, "local t = { x = VALUE } local u = SOMETIMES and kept[1] or t u.x = i ADD t.x if rawequal(t, u) then s = s + 1 end",
  2, "local n = VALUE local function bump() n = n + 1 return n end if SOMETIMES then kept.call = bump end "
    .. "ADD bump() + n + kept.call()",
  1, "local function read() return i + z end if SOMETIMES then kept.call = read end ADD read() - kept.call()",
  2, "local v = new(i) + new(VALUE) if SOMETIMES then kept[SLOT] = v end ADD v.x",
  2, "if new(i % 3) <== ~=> <new(z) kept[1]> then s = s + i end",
  1, "local t = { x = 0 } for j = 1, 4 do t = { x = t.x + j * z } if j == at then kept[SLOT] = t end end ADD t.x",
  2, "local v = new(VALUE) for j = 1, 4 do local old = v v = v + new(<j z>) if <j i> == at then kept[SLOT] = <v old> end "
    .. "if rawequal(v, <old kept[2]>) then s = s + 1 end end v.x = v.x + 1 ADD v.x",
  2, "local a, b = { i, z }, { round, 1 } for j = 1, 4 do a, b = <b a {b[2],j}>, <a {a[1]+b[2],z} {j,a[1]} {j,1,2}> "
    .. "<a b>[1] = j end ADD a[1] - b[1] + b[2]",
  1, "local t = { x = 0 } for j = 1, 4 do t = { x = t.x + z, <y=j y=t y=j==at y=nil> } end ADD t.x + (t.y and 1 or 0)",
  2, "ADD callee(i, VALUE)", 1, "ADD select(<1 2 -1 '#'>, callee(i, z), VALUE, i)",
  3, "local ok, v = pcall(callee, i, VALUE) ADD (ok and v or 7) if not ok then break end",
  2, "local ok, v = pcall(function() s = s + 1 if i == 3 and round % 32 == 2 then error({ x = i }) end "
    .. "return z + i end) ADD (ok and v or v.x or #v) if not ok then break end",
  1, "local ok, v = xpcall(callee, type, i, i == 3 and round % 32 == 2 or z) ADD (ok and v or #v) if not ok then break end",
  2, "ADD resume(VALUE)", 1, "if SOMETIMES then ADD coroutine.wrap(callee)(i, z) end",
  1, "local t = { x = VALUE } ADD resume(i) + t.x",
}
local statements_53 = weighted(statements)
local statements_54 = weighted {
  1, "local guard <LT>close<GT> = closer if SOMETIMES then return s, f end ADD kept.closed", table.unpack(statements),
}

local changes = weighted {
  3, "z = <0.5 2.0 '3' math.maxinteger nil>", 3, "at = <1 3 SIZE>", 1, "kept[1] = <new(2) {y=1,x=2.5}>",
  3, "callee = function(a, b) return <a*b a,b,3 kept[1].x a//(b-b)> end", 1, "callee = <math.max math.fmod nil>",
  1, "callee = setmetatable({}, { __call = function(_, a) return a end })",
  1, "callee = function(a) if a == 5 then error('five') end return a end",
  1, "Point.<__add __eq> = function(a) return a end", 1, "Point.__eq = nil",
  1, "resume = coroutine.wrap(function(v) return v end)", 1, "collectgarbage()",
}

return function(is_54)
  local size = random.pick { 16, 40 }
  return {
    setup = {
      "local Point = {}",
      "local function new(x) return setmetatable({ x = x }, Point) end",
      "function Point.__add(a, b) return new(a.x + b.x) end",
      "function Point.__eq(a, b) return a.x == b.x end",
      "local z, at, kept = <1 2 2 0.5>, <0 0 2>, { new(1), closed = 0, call = function() return 0 end }",
      "local closer = setmetatable({}, { __close = function() kept.closed = kept.closed + 1 end })",
      "local function callee(a, b) return a <+ - *> b end",
      "local resume = coroutine.wrap(function(v) for n = 1, 1e9 do v = pause(v <+ -> n % 7) end end)",
    },
    state = "z, at, kept, callee, resume", turns = size, changes = changes,
    statements = is_54 and statements_54 or statements_53,
    words = {
      SIZE = size, SLOT = { "2", "i % 3 + 2" }, VALUE = { "z", "i * z", "round", "i + round" },
      ADD = { "f = f +", "f = f + i *" },
      SOMETIMES = { "i == at", "i == at", "i % <2 8> == 1", "(i + round) % 16 == 0" },
    },
  }
end
