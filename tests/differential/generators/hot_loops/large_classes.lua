-- A class and a module with about as many fields as a shape holds, or more. Some fields are counters.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  4, "s = s + object:METHOD()", 3, "s = s + Module.METHOD()", 2, "f = f + (<object Module>.<extra late count> or 1)",
  2, "HOLDER.count = HOLDER.count + 1 f = f + object.count", 1, "HOLDER[name] = i f = f + (Module.late or 2)",
  1, "HOLDER.extra = i % 3 == 0 and i or nil", 1, "bump(<Class Module other>, i) f = f + Module.count",
  2, "local made = setmetatable({}, Class) made.size = i s = s + (rawget(made, 'size') or 9) + made:METHOD()",
  1, "s = s + #object",
}

local changes = weighted {
  4, "HOLDER.METHOD = function() return 1000 end", 2, "rawset(HOLDER, 'op' .. <1 2 200>, HOLDER.op3)", 2, "Class.METHOD = nil",
  2, "HOLDER.<extra late count> = <0.5 4>", 1, "name = '<late count extra>'", 1, "Class.__newindex = other",
  1, "Class.__len = function() return 3 end", 1, "Class.__index = Module", 1, "setmetatable(HOLDER, { __index = fill({ extra = 6 }, 200) })",
  1, "for i = 1, 700 do HOLDER['more' .. i] = i end", 1, "other = HOLDER", 1, "collectgarbage()",
  1, "local t = HOLDER local old = t.op1 t.op1 = nil collectgarbage() t.op1 = t.op2 t.op2 = old",
}

return function()
  return {
    setup = {
      "local function fill(t, count) for i = 1, count do t['op' .. i] = function() return i end end t.count = 0 return t end",
      "local Class, Module, other, name = fill({}, FIELDS), fill({}, FIELDS), fill({}, 260), 'spare'",
      "Class.__index = Class setmetatable(Class, { __index = fill({}, 200) })",
      "local object = setmetatable({}, Class)",
      "local function bump(t, by) t.count = t.count + by end",
    },
    state = "object, name", turns = 12, statements = statements, changes = changes,
    words = {
      SIZE = 12, FIELDS = { "247", "249", "251", "300", "512" }, METHOD = { "op1", "op2", "op200" }, HOLDER = { "Class", "Module" },
    },
  }
end
