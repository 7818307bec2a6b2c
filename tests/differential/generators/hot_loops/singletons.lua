-- A table that holds its own methods and is their only receiver, until it is changed or replaced.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  4, "ADD module:get(i)", 3, "module:add(i) ADD module.count", 2, "ADD module:down(i % 4)", 2, "ADD module.step",
  2, "module.<count step> = i % 5", 1, "ADD (module.absent or 1)", 1, "alias.count = i ADD module:get(1)",
  1, "rawset(alias, '<step count>', i) ADD module:get(2)", 1, "ADD module.list[i % 3 + 1]",
  1, "local new = setmetatable(derive(i), <Derived {__index=module}>) ADD new.step + new.count",
}

local changes = weighted {
  3, "module.<count step absent> = <nil 0.5 '8' 4>", 2, "module.list = { 4, 5.5, 6 }", 3, "module = make(<1 2>)",
  2, "module = setmetatable({ count = 1 }, { __index = module })", 1, "alias = <module make(3)>",
  3, "function module:<get add down>(n) return -n end", 1, "module.<get add> = nil",
  2, "setmetatable(module, { __index = function(_, k) return #k end }) module.step = nil",
  1, "setmetatable(module, { __newindex = function() end }) module.count = nil",
  1, "setmetatable(module, { __mode = 'k' })", 2, "samples.pad(module, <3 70 260>)",
  2, "Base.__metatable = 'locked'", 1, "collectgarbage()",
}

return function()
  local size = random.pick { 16, 40 }
  return {
    setup = {
      "local function get(self, n) return self.count <+ - *> n * self.step end",
      "local function add(self, n) self.count = (self.count + n) % 1000 end",
      "local function down(self, n) if n <LT>= 0 then return self.step end self:add(n) return self:down(n - 1) + 1 end",
      "local function make(step) return { count = 0, step = step, list = { 1, 2, 3 }, get = get, add = add, down = down } end",
      "local module = make(1)",
      "local alias = <module module make(2)>",
      "local Base, Derived = { __index = { step = 5 } }, { __index = { step = 6 }, <x __metatable> = 1 }",
      "local function derive(n) return setmetatable({ count = n }, <Base Base {__index=Base.__index}>) end",
    },
    state = "module, alias", turns = size, statements = statements, changes = changes,
    words = { SIZE = size, ADD = { "f = f +", "f = f + i *" } },
  }
end
