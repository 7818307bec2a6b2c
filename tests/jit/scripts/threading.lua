-- Paths that stay apart give what merged ones would.

case("the result of a three-way comparison takes the right branch", function()
  local function compare(a, b)
    if a == b then return 0 elseif a < b then return -1 elseif a > b then return 1 end
    return 0.5
  end
  local function name(a, b)
    local order = compare(a, b)
    if order < 0 then return "less" elseif order == 0 then return "same" elseif order >= 1 then return "more" end
    return "unordered"
  end
  for i = 1, hot do name(i % 3 + 0.5, 1.5) end
  equal({ name(0.5, 1.5), name(1.5, 1.5), name(2.5, 1.5), name(0 / 0, 1.5) }, { "less", "same", "more", "unordered" })
end)

case("each class's method gets the arguments that are fetched after it", function()
  local objects = {}
  for i, source in ipairs { "a + b", "a - b", "a * b" } do
    objects[i] = setmetatable({}, { __index = { apply = run("return function(_, a, b) return " .. source .. " end") } })
  end
  local pair = { left = 7, right = 2 }
  local function total()
    local sum = 0
    for i = 1, 3 do sum = sum * 100 + objects[i]:apply(pair.left, pair.right) end
    return sum
  end
  for _ = 1, hot do total() end
  equal(total(), 90514)
  pair.right = 2.0
  equal(total(), 90514.0)
  pair.left = nil
  matches(error_of(total), "arithmetic on a nil value")
end)

case("sums that start as integers keep their subtypes", function()
  local function accumulate(sums, terms)
    for i = 1, #terms do sums[i] = sums[i] + terms[i] end
    return sums
  end
  local terms = {}
  for i = 1, 40 do terms[i] = 0.5 end
  for _ = 1, hot // 20 do
    local sums = {}
    for i = 1, 40 do sums[i] = 0 end
    for _ = 1, 9 do accumulate(sums, terms) end
  end
  equal(accumulate({ 0.5, 1, math.maxinteger, 2.5 }, { 0.5, 0.5, 1, 1 }), { 1.0, 1.5, math.mininteger, 3.5 })
  matches(error_of(accumulate, { 0.5, nil, 1 }, terms), "arithmetic on a nil value")
  equal(accumulate(setmetatable({ 0.5 }, { __index = { [2] = 4 } }), { 1, 1 }), { 1.5, 5 })
end)
