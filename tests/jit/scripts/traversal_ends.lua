-- marks: since-5.1
-- The first and the last step of `pairs`, in each part of a table.
local turns = hot * 4

local function keys_in_loop(t)
  local keys = {}
  for key in pairs(t) do keys[#keys + 1] = key end
  return keys
end

local function expect_order_of_next(t)
  local keys, key = keys_in_loop(t), nil
  for index = 1, #keys + 1 do
    key = next(t, key)
    check(key == keys[index])
  end
end

local function filled(count, key_of)
  local t = {}
  for i = 1, count do t[key_of(i)] = i end
  return t
end

local function object() return {} end
local function name(i) return "k" .. i end

case("a loop visits what `next` gives, also where a part starts with an empty place", function()
  local tables = { {}, { 1, 2 }, { nil, 2 }, { x = 1, y = 2 }, { 1, x = 2, [true] = 3 }, filled(1, object), filled(3, object),
                   filled(40, name), filled(40, name), filled(40, name), filled(3, object), { x = 1, y = 2 }, filled(2, object) }
  tables[9][tables] = 1
  for index = 10, 13 do tables[index][next(tables[index])] = nil end
  tables[13][next(tables[13])] = nil
  for turn = 1, turns do expect_order_of_next(tables[turn % #tables + 1]) end
  equal(#keys_in_loop(tables[9]), 41)
  equal(#keys_in_loop(tables[13]), 0)
end)

case("loops over one set are nested and left early", function()
  local set = filled(4, object)
  local function first_above(limit)
    for _, value in pairs(set) do
      if value > limit then return 1 end
    end
    return 0
  end
  for _ = 1, turns do
    local sum = 0
    for _, outer in pairs(set) do
      for _, inner in pairs(set) do sum = sum + outer * inner + first_above(inner) end
    end
    check(sum == 112)
  end
end)
