-- marks: pre-5.3
case("the table library ignores __index and __newindex, and __len in 5.1", function()
  local metatable = { __index = error, __newindex = error, __len = function() return 2 end }
  local list = setmetatable({}, metatable)
  table.insert(list, "new")
  values(next(list)).are(in_51_else(1, 3), "new")
  values(unpack(setmetatable({ 1 }, metatable))).are(unpack({ 1 }, 1, in_51_else(1, 2)))
  values(table.remove(setmetatable({ 1 }, metatable))).are(in_51_else(1, nil))
  fails(function() table.concat(setmetatable({}, metatable), "", 1, 1) end,
    "invalid value (nil) at index 1 in table for 'concat'")
  fails("unpack('text')", "bad argument #1 to 'unpack' (table expected, got string)")
end)

case("5.1 inserts anywhere, and returns nothing for what it cannot remove", "5.1", function()
  local function inserted(position)
    local list = { 1, 2 }
    table.insert(list, position, "new")
    return list
  end
  equal(inserted(5), { 1, 2, [5] = "new" })
  equal(inserted(0), { [0] = "new", [2] = 1, [3] = 2 })
  local count = 0
  for _ = 1, hot do count = count + select("#", table.remove {}) + select("#", table.remove({ 1 }, 2)) end
  equal(count, 0)
end)

case("5.2 refuses a position outside the list", "5.2", function()
  fails("table.insert({}, 2, 0)", "bad argument #2 to 'insert' (position out of bounds)")
  fails("table.remove({ 1 }, 3)", "bad argument #1 to 'remove' (position out of bounds)")
  fails("unpack(setmetatable({}, { __len = type }))", "object length is not a number")
end)

case("table.maxn gives the largest positive key", function()
  values(table.maxn { 1, [2.5] = 1, [-3] = 1, x = 1 }, table.maxn {}, table.maxn { [1e300] = 1 }).are(2.5, 0, 1e300)
end)

case("foreach and foreachi stop at the first result that is not nil", "5.1 not-luajit", function()
  local fields = { a = 1, b = 2, 3 }
  local sum = 0
  values(table.foreach(fields, function(key, value)
    fields[key], sum = nil, sum + value
    collectgarbage()
  end)).are()
  values(sum, next(fields)).are(6, nil)
  values(table.foreach({ 1, 2 }, function(key) return key == 2 and nil end)).are(false)
  values(table.foreachi({ 5, 6, 7 }, function(index, value) return index == 2 and value or nil end)).are(6)
  equal(table.getn { 1, 2, n = 5 }, 2)
  fails("table.setn({}, 1)", "'setn' is obsolete")
end)

case("sort goes as far as stock Lua before it refuses an order", "not-luajit", function()
  local function comparisons(answer)
    local log = {}
    fails(function()
      table.sort({ 1, 2, 3, 4, 5 }, function(a, b)
        log[#log + 1] = tostring(a) .. tostring(b)
        return answer(#log)
      end)
    end, "invalid order function for sorting")
    return table.concat(log, " ")
  end
  equal(comparisons(function() return true end), "51 35 25 45 55 15" .. in_51_else(" nil5", ""))
  equal(comparisons(function(count) return count > 4 end), "51 31 53 23 34 32 31" .. in_51_else(" 3nil", ""))
  fails("table.sort({}, 1)", "bad argument #2 to 'sort' (function expected, got number)")
end)

case("sort leaves equal items in stock Lua's order", function()
  local list = {}
  for index = 1, 2000 do list[index] = { key = index * index % 13, index = index } end
  table.sort(list, function(a, b) return a.key < b.key end)
  local checksum = 0
  for _, item in ipairs(list) do checksum = (checksum * 31 + item.index) % 1000003 end
  equal(checksum, 221649)
end)
