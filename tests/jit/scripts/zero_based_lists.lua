-- marks: since-5.1
-- Lists that start at 0, whose first item lies apart from the others.
local turns = hot * 8

local function counting(last)
  local list = {}
  for i = 0, last do list[i] = i end
  return list
end

local function accessors()
  local get, set = assert((loadstring or load)("return function(t, i) return t[i] end, function(t, i, v) t[i] = v end"))()
  local list = counting(7)
  for turn = 1, turns do set(list, turn % 8, get(list, turn % 8)) end
  return get, set
end

case("a store is seen through another index that turns out the same", function()
  local registers = counting(3)
  local function exchange(a, b)
    local before = registers[b]
    registers[a] = before + 1
    return registers[b] - before, registers[0]
  end
  for turn = 1, turns do
    local a, b = turn % 4, math.floor(turn / 4) % 4
    local difference, first = exchange(a, b)
    check(difference == (a == b and 1 or 0) and first == rawget(registers, 0))
  end
end)

case("code for such lists meets other tables and keys", function()
  local others = { { 1, 2 }, {}, { [-1] = "before", [0] = "zero" }, { [false] = "no" }, { [0] = "only" }, counting(3) }
  for _, other in ipairs(others) do
    local get, set = accessors()
    for _, key in ipairs { 0, 1, -1, 4, 5, 9 } do
      equal(get(other, key), rawget(other, key))
      set(other, key, "new")
      equal(rawget(other, key), "new")
    end
  end
  equal(others[4][false], "no")
end)

case("item 0 is removed, inherited, and given an object", function()
  local get, set = accessors()
  local list = counting(3)
  set(list, 0, nil)
  equal(get(list, 0), nil)
  setmetatable(list, { __index = { [0] = "inherited" } })
  equal(get(list, 0), "inherited")
  get, set = accessors()
  list = counting(3)
  for round = 1, 3 do
    collectgarbage()
    set(list, 0, { round })
    collectgarbage("step")
    equal(get(list, 0), { round })
  end
end)

case("the length leaves item 0 out", function()
  for turn = 1, turns do
    local last = turn % 18
    local list = counting(last)
    check(#list == last)
    list[last + 1] = true
    check(#list == last + 1)
  end
end)

case("a list asks its class only for the items that it lacks", function()
  local defaults = { [0] = "zero", [2] = "hole", [9] = "past" }
  local list = setmetatable({ 1, nil, 3, 4 }, { __index = defaults })
  local function gather() return list[0], list[1], list[2], list[3], list[9], list[10] end
  local function at(key) return list[key] end
  for turn = 1, turns do gather() at(turn % 11) end
  equal({ gather() }, { "zero", 1, "hole", 3, "past" })
  list[1], list[2] = nil, 2.5
  equal({ at(1), at(2), at(2.0), at(0), at(2.5) }, { nil, 2.5, 2.5, "zero" })
end)
