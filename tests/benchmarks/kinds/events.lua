-- Varargs and protected calls: an event bus calls its listeners through pcall, and a few of them fail.
local Bus = {}
Bus.__index = Bus

function Bus:on(event, listener)
  self.listeners[event] = self.listeners[event] or {}
  table.insert(self.listeners[event], listener)
end

function Bus:emit(event, ...)
  for _, listener in ipairs(self.listeners[event]) do
    local succeeded, problem = pcall(listener, ...)
    if not succeeded then self:emit("failure", problem) end
  end
end

local bus = setmetatable({ listeners = {} }, Bus)
local totals = { amount = 0, items = 0, failures = 0 }

bus:on("order", function(_, ...)
  for i = 1, select("#", ...) do totals.amount = totals.amount + select(i, ...) end
end)
bus:on("order", function(id, ...)
  if id % 50 == 0 then error({ code = id % 7 }) end
  bus:emit("shipment", select("#", ...))
end)
bus:on("shipment", function(count) totals.items = totals.items + count end)
bus:on("failure", function(problem) totals.failures = totals.failures + problem.code end)

for id = 1, 550000 do
  bus:emit("order", id, id % 10, 2, 3)
  bus:emit("order", id, 5)
end
local sum = 0
for _, total in pairs(totals) do sum = sum + total end
print(sum, totals.failures)
