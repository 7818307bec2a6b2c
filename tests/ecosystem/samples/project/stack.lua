--- A stack of values.
-- @module stack
local stack = {}

--- Puts a value on top.
-- @tparam table items the stack
-- @param value any value but nil
function stack.push(items, value)
  local unused
  items[#items + 1] = value
  pushes = #items
end

return stack
