-- marks: since-5.1
case("insert and remove shift the items above", "since-5.2", function()
  local t = { "b" }
  table.insert(t, "d")
  table.insert(t, 1, "a")
  table.insert(t, 3, "c")
  equal(t, { "a", "b", "c", "d" })
  values(table.remove(t, 2), table.remove(t), table.remove(t, 3), table.remove({}), t).are("b", "d", nil, nil, { "a", "c" })
  fails("table.insert({}, 2, 0)", "bad argument #2 to 'insert' (position out of bounds)")
  fails("table.insert({})", "wrong number of arguments to 'insert'")
  matches(error_of("table.remove({ 1 }, 3)"), "position out of bounds")
end)

case("concat joins strings and numbers in a range", function()
  values(table.concat { 1, 2.5, "x" }, table.concat({ 1, 2, 3 }, ", ", 2), table.concat({ 1 }, "-", 2, 1))
    .are("12.5x", "2, 3", "")
  fails("table.concat({ 1, {} })", "invalid value (table) at index 2 in table for 'concat'")
end)

case("pack and unpack keep nils", "since-5.3", function()
  equal(table.pack(nil, 2, nil), { [2] = 2, n = 3 })
  values(table.unpack({ [0] = "z", "a" }, 0, 2)).are("z", "a", nil)
  values(table.unpack({ [math.maxinteger] = 1 }, math.maxinteger, math.maxinteger)).are(1)
  values(table.unpack({ 1 }, 2)).are()
end)

case("move copies overlapping ranges in either direction", "since-5.3", function()
  values(table.move({ 1, 2, 3 }, 1, 3, 2), table.move({ 1, 2, 3 }, 2, 4, 1), table.move({ 1, 2 }, 1, 2, -1, { 9 }))
    .are({ 1, 1, 2, 3 }, { 2, 3 }, { [-1] = 1, [0] = 2, 9 })
  fails("table.move({}, 1, 2, math.maxinteger)", "bad argument #4 to 'move' (destination wrap around)")
end)

case("sort orders by less-than or by a comparator", function()
  local numbers, words = {}, { "pear", "Fig", "apple" }
  for i = 1, 100 do numbers[i] = i * 37 % 101 end
  table.sort(numbers)
  for i = 1, 100 do equal(numbers[i], i) end
  table.sort(words, function(a, b) return a > b end)
  equal(words, { "pear", "apple", "Fig" })
  matches(error_of(table.sort, { 1, "x" }), "^attempt to compare")
end)

case("an inconsistent comparator ends the sort and loses no item", function()
  for _, comparator in ipairs { function() return true end, function() return math.random(2) == 1 end, rawequal } do
    local t = {}
    for i = 1, 50 do t[i] = i end
    local sorted, problem = pcall(table.sort, t, comparator)
    check(sorted or problem == "invalid order function for sorting")
    table.sort(t)
    for i = 1, 50 do equal(t[i], i) end
  end
end)

case("a comparator that resizes the list cannot crash the sort", function()
  local t = {}
  for i = 1, 40 do t[i] = -i end
  pcall(table.sort, t, function(a, b)
    for i = #t + 1, #t + 10 do t[i] = 0 end
    return a < b
  end)
  check(#t > 40)
end)

case("the functions work through __index, __newindex and __len", "since-5.3", function()
  local store = { 3, 1 }
  local proxy = setmetatable({}, { __index = store, __len = function() return #store end, __newindex = store })
  table.insert(proxy, 1, 2)
  table.sort(proxy)
  values(table.concat(proxy), table.remove(proxy, 1), table.unpack(proxy)).are("123", 1, 2, 3)
  equal(next(proxy), nil)
end)
