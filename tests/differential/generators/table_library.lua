-- Calls of the table library on a list, or from 5.3 on a proxy for it. The list never gets a hole, so its length is specified.
local random = require "generators.random"

local integer, pick = random.integer, random.pick

local calls = {
  "try(table.insert, t, VALUE)", "try(table.insert, t, INDEX, VALUE)", "try(table.remove, t)",
  "emit((pcall(table.remove, t, INDEX)))", "try(table.concat, t, ', ', INDEX, INDEX)", "try(table.concat, t)",
  "try(table.unpack, t, INDEX, INDEX)", "emit(table.pack(table.unpack(t, INDEX)))", "try(table.sort, t)",
  "try(table.sort, t, function(a, b) return a > b end)", "emit(table.move(t, INDEX, INDEX, INDEX, {}))",
  "if #t > 3 then table.move(t, 2, #t, 1 + VALUE % #t) end", "for i = 1, VALUE do t[#t + 1] = i * 37 % 23 end",
}

local fillers = {
  VALUE = function() return integer(0, 40) end,
  INDEX = function() return pick { integer(-1, 6), integer(1, 3), "#t", "#t + 1", "#t + 2", "#t // 2" } end,
}

-- Lua 5.1 and LuaJIT do not refuse a position outside the list, and would leave a hole.
local function inside_list(call) return call:gsub("insert, t, INDEX", "insert, t, math.max(math.min(INDEX, #t + 1), 1)") end

return function(_, _, _, dialect)
  local lines = {
    "local list = { " .. random.several(0, 12, fillers.VALUE, ", ") .. " }",
    (random.chance(70) or dialect < "5.3" or dialect == "luajit") and "local t = list"
      or "local t = setmetatable({}, { __index = list, __newindex = list, __len = function() return #list end })",
  }
  for _ = 1, 15 do
    local call = pick(calls)
    if dialect == "5.1" or dialect == "luajit" then call = inside_list(call) end
    lines[#lines + 1] = call:gsub("%u%u+", function(word) return fillers[word]() end) .. " emit(list)"
  end
  return table.concat(lines, "\n") .. "\n"
end
