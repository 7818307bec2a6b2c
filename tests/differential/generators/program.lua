-- The program being written: its lines, the variables in scope, and an estimate of its running time.
--
-- A statement is one line, or a first line, an indented body and a last line. Whatever ends a loop or a recursion is
-- on the first or last line, so a program still terminates after the shrinker has removed statements.
local random = require "generators.random"

local Program = {}
Program.__index = Program

function Program.new(is_54)
  return setmetatable({
    is_54 = is_54, lines = {}, variables = {}, depth = 0, names = 0,
    turns = 1,  -- how often the current line runs in one call of its function
    frame = { spent = 0, budget = 12000, has_varargs = true, loops = {} },
  }, Program)
end

function Program:line(template, ...)
  self.lines[#self.lines + 1] = ("  "):rep(self.depth) .. template:format(...)
end

-- Charges the current line's cost to its function, if that stays within the budget.
function Program:afford(cost)
  local spent = self.frame.spent + cost * self.turns
  if spent > self.frame.budget then return false end
  self.frame.spent = spent
  return true
end

function Program:name(prefix)
  self.names = self.names + 1
  return prefix .. self.names
end

-- The kinds: int; num, an integer or a float; str; any; list, of three or more integers; record, with integers x, y
-- and z and the method get; map, of anything; func, from two integers to one; multi, from any values to any values.
function Program:declare(name, kind, details)
  local variable = details or {}
  variable.name, variable.kind = name, kind
  self.variables[#self.variables + 1] = variable
  return variable
end

-- A variable of that kind, more often a recent one. Each kind has one from the start.
function Program:variable(kind, to_assign)
  local found
  for i = #self.variables, 1, -1 do
    local variable = self.variables[i]
    if variable.kind == kind and not (to_assign and variable.is_constant) then
      found = variable
      if random.chance(40) then break end
    end
  end
  return found
end

-- Runs `write` in a nested scope that is entered `turns` times. Returns what it returns.
function Program:nested(turns, write)
  local count, outer_turns = #self.variables, self.turns
  self.depth, self.turns = self.depth + 1, outer_turns * turns
  local result = write()
  for i = #self.variables, count + 1, -1 do self.variables[i] = nil end
  self.depth, self.turns = self.depth - 1, outer_turns
  return result
end

-- Runs `write` in the body of a function. Returns the cost of one call.
function Program:in_function(frame, write)
  local outer_frame, outer_turns = self.frame, self.turns
  frame.spent, frame.loops = 1, {}
  self.frame, self.turns = frame, 1
  self:nested(1, write)
  self.frame, self.turns = outer_frame, outer_turns
  return frame.spent
end

return Program
