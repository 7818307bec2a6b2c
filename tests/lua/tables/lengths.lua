-- marks: since-5.1
-- The length of lists with holes. The manual allows any border, and programs rely on the one that stock Lua gives.

-- A pattern such as "x.x" has an x for each item and a dot for each hole.
local function items_of(pattern)
  local items = {}
  for index = 1, #pattern do items[index] = pattern:sub(index, index) == "x" and "1" or "nil" end
  return items
end

local function all_patterns(size)
  local patterns = {}
  for bits = 0, math.floor(2 ^ size) - 1 do
    local function mark(index) return bits % 2 ^ index >= 2 ^ (index - 1) and "x" end
    patterns[bits + 1] = (("."):rep(size):gsub("()%.", mark))
  end
  return patterns
end

-- `body` makes `t` from `...` or from ITEMS. Its length must be the same in every tier.
local function length_of(body, pattern)
  local items = table.concat(items_of(pattern), ", ")
  local measure = run(("return function(...) %s return #t end"):format(body:gsub("ITEMS", items)))
  local repeated = run(("local f = ... return function() return f(%s) end"):format(items), measure)
  local length = repeated()
  for _ = 1, hot do
    if repeated() ~= length then return "varies" end
  end
  return length
end

local function lengths_of(body, patterns)
  local lengths = {}
  for index, pattern in ipairs(patterns) do lengths[index] = length_of(body, pattern) end
  return table.concat(lengths, " ")
end

local function with_one_hole(size, ...)
  local patterns = {}
  for index, hole in ipairs { ... } do patterns[index] = ("x"):rep(hole - 1) .. "." .. ("x"):rep(size - hole) end
  return patterns
end

case("the search for a length starts in the middle of a list", "5.5 heavy", function()
  for _, body in ipairs {
    "local t = { ITEMS }",
    "local t = { ... }",
    "local t = { n = 1, ... }",
    "local t = { [1000] = 1, ITEMS }",
    "local t = table.pack(...)",
    "local t = (function(...list) return list end)(...)",
    "local t = table.create(select('#', ...)) for i = 1, select('#', ...) do t[i] = (select(i, ...)) end",
  } do
    equal(lengths_of(body, all_patterns(4)), "0 1 2 2 0 1 3 3 0 1 2 2 0 1 4 4")
    equal(lengths_of(body, with_one_hole(16, 7, 8, 12, 13, 16)), "16 7 11 16 15")
    equal(lengths_of(body, with_one_hole(120, 59, 60, 64, 65, 120)), "120 59 63 120 119")
  end
end)

case("a hole that is made later shows unless the length has been asked", "5.5", function()
  equal(length_of("local t = { ITEMS } t[2] = nil", "xxxx"), 1)
  equal(length_of("local t = { ITEMS } local _ = #t t[2] = nil", "xxxx"), 4)
  equal(length_of("local t = { ITEMS } table.unpack(t) t[2] = nil", "xxxx"), 4)
  equal(length_of("local t = { ITEMS } local _ = #t t[4] = 1", "........"), 0)
end)

case("a list that is filled in order has an array if a third of that is used", "5.5 heavy", function()
  local body = "local t = {} for i = 1, select('#', ...) do t[i] = (select(i, ...)) end"
  equal(lengths_of(body, { ".x", ".xx", ".x.x", "x.xx", "...xxx", "x..xx", "..x..xx" }), "0 3 2 1 6 5 3")
end)

case("keys in brackets stay out of the array", "not-luajit", function()
  local expected = {
    ["{ [2] = 1, [3] = 1, [4] = 1 }"] = 0,
    ["{ [1] = 1, [3] = 1, [4] = 1 }"] = 1,
    ["{ [1] = nil, [2] = 1, [3] = 1 }"] = 0,
    ["{ nil, [2] = 1 }"] = 0,
    ["{ 1, [3] = 1, [4] = 1 }"] = 1,
    ["{ nil, 1, nil, nil, [100] = 1 }"] = 2,
    ["{ [1] = 1, [2] = 1, [3] = 1 }"] = 3,
  }
  -- A long main function builds its tables straight from the bytecode.
  local data = "local _ = { " .. ("{}, "):rep(600)
  for constructor, length in pairs(expected) do
    equal(length_of("local t = " .. constructor, "x"), length)
    equal(#run(data .. "} return " .. constructor), length)
  end
end)

case("keys in brackets leave no other key in their table", function()
  local keys = {}
  for key in pairs { [2] = true, name = true } do keys[key] = true end
  equal(keys, { [2] = true, name = true })
  equal(next { [2] = nil }, nil)
end)

case("keys in brackets do not shrink the array of a long list with holes", "5.4", function()
  local data = "local _ = { " .. ("{}, "):rep(600)
  for constructor, length in pairs {
    ["{ [500] = 1, " .. ("nil, "):rep(99) .. "1, " .. ("nil, "):rep(100) .. "}"] = 100,
    ["{ " .. ("nil, "):rep(60) .. "[500] = 1, [600] = 1, " .. ("nil, "):rep(89) .. "1, " .. ("nil, "):rep(150) .. "}"] = 150,
  } do
    equal(#run("return " .. constructor), length)
    equal(#run(data .. "} return " .. constructor), length)
  end
end)

case("the search past a constructor's list doubles its size", "5.4", function()
  local length = #run("return { [19] = 1, [22] = 1, " .. ("1, "):rep(18) .. "}")
  check(length == 22 or lua55 and length == 19) -- 5.5 picks its steps at random
end)
