-- marks: since-5.1
local unpack = table.unpack or unpack
local function mixed(size)
  local t = {}
  for i = 1, size do t[i], t["key" .. i], t[i + 0.5], t[-i] = i, i, i, i end
  return t
end

local function keys_of(t)
  local keys = {}
  for key in pairs(t) do keys[#keys + 1] = key end
  return keys
end

case("pairs visits every key once", function()
  for _, size in ipairs { 0, 1, 3, 70 } do
    local seen, t = {}, mixed(size)
    for key, value in pairs(t) do
      check(seen[key] == nil)
      seen[key] = value
    end
    values(seen, #keys_of(t)).are(t, size * 4)
  end
end)

case("pairs visits a list first and in ascending order", function()
  local t = { name = true }
  for i = 1, 16 do t[i] = true end
  equal(keys_of(t), { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, "name" })
  equal(keys_of { "a", nil, "c" }, { 1, 3 })
end)

case("the current field may be cleared during a traversal, with collections between", function()
  for _, t in ipairs { { a = 1, b = 2, c = 3 }, { 1, 2, 3 }, { [{}] = 1, [("x"):rep(50)] = 2 }, mixed(40) } do
    local expected, count = #keys_of(t), 0
    for key in pairs(t) do
      t[key], count = nil, count + 1
      if count % 16 == 1 then collectgarbage() end
    end
    values(count, next(t)).are(expected, nil)
  end
end)

case("a field cleared ahead of a traversal is not visited", function()
  for _, t in ipairs { { a = 1, b = 2, c = 3 }, mixed(40) } do
    local count = 0
    for _ in pairs(t) do
      count = count + 1
      for key in pairs(t) do t[key] = nil end
    end
    equal(count, 1)
  end
end)

case("existing fields may be assigned during a traversal", function()
  local t, sum = mixed(20), 0
  for key, value in pairs(t) do t[key] = value * 2 end
  for _, value in next, t do sum = sum + value end
  equal(sum, 4 * 2 * 210)
end)

case("next continues from any key, also inside a generic for", function()
  local t = mixed(5)
  local keys, rest = keys_of(t), {}
  for i = #keys, 1, -1 do equal(next(t, keys[i]), keys[i + 1]) end
  for key in next, t, keys[7] do rest[#rest + 1] = key end
  equal(rest, { unpack(keys, 8) })
end)

local key_makers = {
  function(n) return "key" .. n end, function(n) return ("long"):rep(12) .. n end, function(n) return n + 0.5 end,
  function(n) return -n end, function(n) return n * 1000 end, function() return {} end,
}

local function is_empty(t)
  for _ in pairs(t) do return false end
  return true
end

local function has_value(t, wanted)
  for _, value in pairs(t) do
    if value == wanted then return true end
  end
end

case("loops that were left early hide no later key from another loop", "perigee", function()
  local function sum_from_first(t)
    local first, sum = next(t)
    for _, value in next, t, first do sum = sum + value end
    return sum
  end
  local function sum_until(t, last)
    local sum = 0
    for _, value in pairs(t) do
      if value == last then return end
      sum = has_value(t, 1) and not is_empty(t) and sum + value
    end
    return sum
  end
  for _, make_key in ipairs(key_makers) do
    local t = { [make_key(1)] = 1 }
    for n = 2, math.floor(hot / 20) do
      check(not is_empty(t))
      t[make_key(2 * n - 2)] = 2 * n - 2
      equal(sum_from_first(t), (n - 1) * (2 * n - 1))
      equal(sum_until(t, n), nil)
      t[make_key(2 * n - 1)] = 2 * n - 1
      equal(sum_until(t), n * (2 * n - 1))
    end
  end
end)

-- The manual leaves this undefined. Stock Lua ends, and may skip or repeat keys.
case("a loop that adds a key in each turn ends, and visits each old key once", "perigee", function()
  for _, look in ipairs {
    type, next, keys_of, is_empty, function(t) return is_empty(t), has_value(t, 1), keys_of(t) end,
    function() collectgarbage("step") end, function() debug.sethook(function() end, "", 100) end,
  } do
    for _, make_key in ipairs(key_makers) do
      for _, size in ipairs { 1, 3, 10, math.floor(hot / 20) } do
        local t, turns, sum = {}, 0, 0
        for n = 1, size do t[make_key(n)] = n end
        is_empty(t)
        for _, n in pairs(t) do
          turns, sum = turns + 1, sum + (n <= size and n or 0)
          look(t)
          t[make_key(size + turns)] = size + turns
          if turns == 2 * size + 100 then error("the loop does not end") end
        end
        equal(sum, math.floor(size * (size + 1) / 2))
      end
    end
  end
end)

case("a loop that renames each key ends with as many", "perigee", function()
  for _, size in ipairs { 1, 3, 16, 100 } do
    local t, turns = {}, 0
    for n = 1, size do t["key" .. n] = n end
    for key, n in pairs(t) do
      t[key], turns = nil, turns + 1
      t["new " .. key] = n
      if turns == 2 * size + 100 then error("the loop does not end") end
    end
    equal(#keys_of(t), size)
  end
end)

case("a traversal that empties a list may also clear a field that is absent", "perigee", function()
  for _, size in ipairs { 300, 5000 } do
    local t, visited = {}, 0
    for i = 1, size do t[i] = i end
    for key in pairs(t) do
      t[key], visited = nil, visited + 1
      if key == size - 1 then t.cached = nil end
    end
    values(visited, next(t)).are(size, nil)
  end
end)

case("next refuses a key that the table never had", function()
  fails("next({ a = 1 }, 'b')", "invalid key to 'next'")
end)

case("the order of string, number and boolean keys is the same on every run", "perigee", function()
  local source = "local t = { [true] = 1 } for i = 1, 99 do t['k' .. i], t[i / 7] = i, i end for k in pairs(t) do print(k) end"
  local first, code = spawn(source)
  values(spawn(source)).are(first, 0)
  values(select(2, first:gsub("\n", "")), code).are(199, 0)
end)

case("the order of keys that are numbers or long strings is the same on every run", "perigee", function()
  local source = [[
    local t = {}
    for i = 1, 200 do t[i * 7919 * 0x100000] = i t[i + 0.5] = -i t[("long"):rep(20) .. i] = i * 1000 end
    for _, value in pairs(t) do io.write(value, " ") end]]
  local first = spawn(source)
  matches(first, "^1 %-1 1000 2 ")
  equal(spawn(source), first)
end)
