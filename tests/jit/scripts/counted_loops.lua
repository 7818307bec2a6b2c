-- A counted loop checks its arrays' bounds once, and must notice all the same when a key is outside.
local turns = hot * 8

local function list(size)
  local items = {}
  for i = 1, size do items[i] = i end
  return items
end

case("a range that comes to pass either end of its array finds nil there", function()
  local function count(items, first, last, shift)
    local present = 0
    for i = first, last do if items[i + shift] then present = present + 1 end end
    return present
  end
  local items = list(16)
  for _ = 1, turns do count(items, 1, 16, 0) end
  equal(count(items, 1, 17, 0), 16)
  equal(count(items, 0, 16, 0), 16)
  equal(count(items, 1, 16, 3), 13)
  equal(count(items, 1, 16, -5), 11)
  equal(count(items, math.maxinteger - 3, math.maxinteger - 1, 0), 0)
  equal(count(items, math.maxinteger - 3, math.maxinteger - 1, math.mininteger + 4), 2)
  equal(count({}, 1, 16, 0), 0)
end)

case("a downward loop with a mirrored key stores past the end", function()
  local function reverse(from, to, size) for i = size, 1, -1 do to[size + 1 - i] = from[i] end end
  local from, to = list(8), list(8)
  for _ = 1, turns do reverse(from, to, 8) end
  equal(to, { 8, 7, 6, 5, 4, 3, 2, 1 })
  reverse(list(11), to, 11)
  equal(to, { 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1 })
end)

case("a loop that breaks before its limit may have a limit past the array", function()
  local function find(items, wanted, limit) for i = 1, limit do if items[i] == wanted then return i end end end
  local items, sum = list(8), 0
  for turn = 1, turns do sum = sum + find(items, 5, turn < turns // 2 and 8 or 1000) end
  equal(sum, 5 * turns)
end)

case("an array that is exchanged inside the loop is checked again", function()
  local function sum(items, others, at)
    local total = 0
    for i = 1, 16 do
      total = total + (items[i] or 100)
      if i == at then items = others end
    end
    return total
  end
  local long = list(16)
  for _ = 1, turns do sum(long, long, 3) end
  equal(sum(long, list(4), 3), 10 + 12 * 100)
end)

case("assigning to the loop's variable changes the key and not the count", "pre-5.5", function()
  local sum = load [[
    local items, jump = ...
    local total = 0
    for i = 1, 8 do
      if i == 8 then i = i + jump end
      total = total + (items[i] or 100)
    end
    return total
  ]]
  local items = list(8)
  for _ = 1, turns do sum(items, 0) end
  equal(sum(items, 50), 28 + 100)
end)

case("a call in one turn of many may change all that the others rely on", function()
  local function sum_of(list, scale, meddle)
    local sum = 0
    for i = 1, 20 do
      if i == 10 then coroutine.wrap(meddle)(list, scale) end
      sum = sum + (list[i] or 1000) * scale.by
    end
    return sum
  end
  local function run(meddle)
    local list = {}
    for i = 1, 20 do list[i] = 1 end
    return sum_of(list, { by = 1 }, meddle)
  end
  local function idle() end
  for _ = 1, hot // 4 do run(idle) end
  equal(run(function(_, scale) scale.by = 2 end), 9 + 22)
  equal(run(function(_, scale) scale.by = 0.5 end), 9 + 5.5)
  equal(run(function(list) for i = 21, 500 do list[i] = 0 end list[20] = 7 end), 26)
  equal(run(function(list) for i = 1, 20 do list[i] = nil end list.key, list[0.5] = 1, 1 end), 9 + 11000)
end)

for _, inner in ipairs {
  { "a while", "while i % 64 == 0 do i = i + jump end" },
  { "a repeat", "repeat local is_done = i % 64 ~= 0 if not is_done then i = i + jump end until is_done" },
  { "a goto", "::again:: if i % 64 == 0 then i = i + jump goto again end" },
} do
  case(inner[1] .. " at the top of the body may move the variable past the array", "pre-5.5", function()
    local add_up = load([[
      local items, log, jump = ...
      local total = 0
      for i = 1, 90 do ]] .. inner[2] .. [[

        total = total + #log
        total = total + (items[i] or 0)
        items[i] = items[i] or -1
      end
      return total
    ]])
    local items = list(100)
    for _ = 1, hot // 10 do add_up(items, { 0 }, 1) end
    equal(add_up(items, { 0 }, 1), 4186)
    equal(add_up(items, { 0 }, 100000000001), 4121)
    equal(items[100000000065], -1)
  end)
end
