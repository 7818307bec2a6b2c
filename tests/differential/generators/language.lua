-- Whole programs: a fixed opening that declares a variable of each kind, random statements, and a report of the state.
local Program = require "generators.program"
local statements = require "generators.statements"

local opening = [[
local Base = { x = 1, y = 2, z = 3 } Base.__index = Base
function Base:get(n) return self.x + n end
local Derived = setmetatable({ y = 20 }, Base) Derived.__index = Derived
local sum, total, saved = 0, 0, {}
local int, num, str, any = 7, 1.5, "text", nil
local list, record, map = { 1, 2, 3 }, setmetatable({ x = 5 }, Derived), {}
global_int, global_num = 3, 2
local function func(a, b) return a - b end
local function multi(...) return ... end
local function count(limit, n) if n < limit then return n + 1 end end
local function note(n) sum = sum * 3 + n return n end
local function tally(ok, ...) sum = sum * 5 + select("#", ...) + (ok and 1 or 0) end
local function closer(id) return setmetatable({}, { __close = function(_, e) note(e == nil and id or -id) end }) end
]]

local ending = [[
for i = 1, 8 do if saved[i] then emit(saved[i]()) end end
emit(sum, total, int, num, str, any, global_int, global_num)
emit(list, record, map)
]]

return function(is_54)
  local program = Program.new(is_54)
  program:declare("global_int", "int")
  program:declare("global_num", "num")
  for kind in ("int num str any list record map func multi"):gmatch("%a+") do program:declare(kind, kind, { cost = 1 }) end
  for _ = 1, 2 do
    statements.sequence(program, 2, 6)
    statements.hot_loop(program)
  end
  statements.sequence(program, 2, 6)
  for _, variable in ipairs(program.variables) do
    if variable.name:find("^v%d") then program:line("emit(%s)", variable.name) end
  end
  return opening .. table.concat(program.lines, "\n") .. "\n" .. ending
end
