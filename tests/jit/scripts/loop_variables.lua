-- Values that cross the head of a loop: slots that are promoted, tables that stay virtual, and loops with two versions.
local rounds = hot

case("a variable that is captured after its loop is shared with the closure", function()
  local function run(n)
    local sum = 0
    for i = 1, n do sum = sum + i end
    local function add(x) sum = sum + x end
    pcall(rawequal, add, add)
    add(5)
    return sum
  end
  for _ = 1, rounds do equal(run(4), 15) end
end)

case("a closure that escapes in a late iteration takes the variable's current value along", function()
  local kept
  local function each(n, visit)
    for i = 1, n do
      visit(i)
      if i == 3 then kept = visit end
    end
  end
  local function run(n)
    local sum = 0
    each(n, function(x) sum = sum + x return sum end)
    return sum
  end
  for _ = 1, rounds do
    equal(run(5), 15)
    equal(kept(1), 16)
  end
end)

case("a sum whose subtype changes only for some callers keeps its value", function()
  local function run(step, n)
    local sum = 0
    for _ = 1, n do sum = sum + step end
    return sum
  end
  for _ = 1, rounds do equal(math.type(run(1, 4)), "integer") end
  for _ = 1, rounds do check(run(0.5, 3) == 1.5 and math.type(run(2, 0)) == "integer") end
end)

case("a table that each iteration replaces is one table after the loop, under both of its names", function()
  local function run(n, stop)
    local point = { x = 0, y = 1 }
    local copy = point
    for i = 1, n do
      point = { x = point.y, y = point.x + point.y }
      if i == stop then copy = point end
    end
    point.x = -1
    return copy == point, copy.x
  end
  for _ = 1, rounds do
    local same, x = run(6, 6)
    check(same and x == -1)
    same, x = run(6, 5)
    check(not same and x == 5)
  end
end)

case("an exit in a loop makes the table that the loop has kept virtual", function()
  local function run(n, odd)
    local point = { x = 0.0, y = 1.0 }
    for i = 1, n do
      if i == odd then point.name = "odd" return point end
      point = { x = point.y, y = point.x + point.y }
    end
    return point
  end
  for _ = 1, rounds do equal(run(6, 0).y, 13.0) end
  local point = run(6, 5)
  check(point.name == "odd" and point.x == 3 and point.y == 5)
end)

case("a rare call in a loop sees the current variables of all inlined frames", function()
  local seen
  local function look()
    local names = {}
    for level = 2, 3 do
      for index = 1, 12 do
        local name, value = debug.getlocal(level, index)
        if name then names[name] = value end
      end
    end
    seen = names
  end
  local function inner(n, at)
    local product = 1
    for i = 1, n do
      product = product * 2
      if i == at then look() end
    end
    return product
  end
  local function outer(at)
    local total = 0.5
    for _ = 1, 2 do total = total + inner(20, at) end
    return total
  end
  for _ = 1, rounds do
    equal(outer(9), 2097152.5)
    check(seen.product == 512 and seen.i == 9 and seen.total == 1048576.5)
  end
end)

case("operands that wait on the stack while an inlined loop runs are joined afterwards", function()
  local function count(n)
    local sum = 0
    for i = 1, n do sum = sum + i end
    return sum
  end
  local function label(prefix, n) return prefix .. n .. count(n) .. "." end
  for i = 1, rounds do equal(label(i % 2 == 0 and "a" or "b", 4), i % 2 == 0 and "a410." or "b410.") end
end)

case("a list is indexed by the current value of a field that its loop changes", function()
  local function run()
    local position, list, sum = { n = 1 }, { 10, 20, 30 }, 0
    for _ = 1, 3 do
      sum = sum + list[position.n]
      for j = 1, 2 do sum = sum + j end
      position.n = position.n + 1
    end
    return sum
  end
  for _ = 1, rounds * 8 do equal(select(2, pcall(run)), 69) end
end)

case("a field that turns out to start as nil gets the value that is stored later", function()
  local kept
  local function run(byte, n)
    local sum = 0
    for i = 1, n do sum = sum + i end
    local value
    if byte & 255 > 300 then value = 0 end
    local record = { x = value }
    kept = record
    record.x = 0
    return record
  end
  for i = 1, rounds * 16 do
    kept = { x = i + 12345 }
    equal(select(2, pcall(run, i, 2)).x, 0)
  end
end)

case("a function that captures itself in the register of a dead variable is a function", function()
  local function identity(x) return x end
  local function make(n)
    local sum = 0
    do
      local unused = identity
      for i = 1, n do sum = sum + i end
    end
    local function itself() return itself end
    return itself
  end
  local function make_protected(n)
    local _, made = pcall(make, n)
    return made
  end
  local wrong = 0
  for _ = 1, rounds * 16 do
    local _, made = xpcall(function() return make_protected(2) end, print)
    if made() ~= made then wrong = wrong + 1 end
  end
  equal(wrong, 0)
end)
