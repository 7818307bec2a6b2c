-- Fields and traversals at places that meet tables of too many shapes to have a case for each.
local turns = hot * 8

local function records(count)
  local all = {}
  for i = 1, count do all[i] = { ["own" .. i] = i, size = i } end
  return all
end

case("a field is read and written in tables of many shapes", function()
  local all = records(10)
  local function grow(record) record.size = (record.size or 0) + 1 end
  for turn = 1, turns * 10 do grow(all[turn % 10 + 1]) end
  for i, record in ipairs(all) do equal(record, { ["own" .. i] = i, size = i + turns }) end

  local empty, log = {}, {}
  local spy = setmetatable({}, { __index = { size = 7 }, __newindex = log })
  all[1].size = nil
  setmetatable(all[1], getmetatable(spy))
  grow(empty) grow(spy)
  equal({ empty, log }, { { size = 1 }, { size = 8 } })
  log.size = nil
  grow(all[1])
  equal({ rawget(all[1], "size"), log.size }, { nil, 8 })
end)

case("a method is found for objects of many classes, also when it is inherited or replaced", function()
  local objects, classes = {}, {}
  for i = 1, 10 do
    classes[i] = { ["own" .. i] = true, get = function() return i end }
    classes[i].__index = classes[i]
    objects[i] = setmetatable({ ["own" .. i] = i }, classes[i])
  end
  local function total()
    local sum = 0
    for i = 1, 10 do sum = sum + objects[i]:get() end
    return sum
  end
  for _ = 1, turns do total() end
  equal(total(), 55)
  classes[10].get = nil
  setmetatable(classes[10], classes[1])
  equal(total(), 46)
  objects[2].get = function() return 102 end
  equal(total(), 146)
  classes[3].__index = function() return function() return 1003 end end
  equal(total(), 1146)
end)

case("a store under a computed name is seen by a read under a constant one", function()
  local function exchange(record, name, value)
    local before = record.x
    record[name] = value
    return before, record.x
  end
  local record = { x = 0, y = 0 }
  for turn = 1, turns do exchange(record, "y", turn) end
  values(exchange(record, "x", 5.5)).are(0, 5.5)
  values(exchange(record, "z", 1)).are(5.5, 5.5)
  equal(record, { x = 5.5, y = turns, z = 1 })
end)

case("one traversal serves lists, records, dictionaries and hash parts, also inside itself", function()
  local dictionary, by_object = {}, {}
  for i = 1, 300 do dictionary["key" .. i] = 1 end
  for i = 1, 20 do by_object[{}] = 1 by_object[i * 1000] = 1 end
  local function sum(value)
    if type(value) == "number" then return value end
    local total = 0
    for _, item in pairs(value) do total = total + sum(item) end
    return total
  end
  local tree = { 1, 1, nil, 1, a = { a = 1, b = { a = 1, b = 1 }, c = 1 }, b = dictionary, [0.5] = by_object, [true] = 1 }
  for _ = 1, turns // 50 do equal(sum(tree), 348) end
end)

case("a traversal may clear the fields that it has passed, and those ahead", function()
  local function drain(record, ahead)
    local count = 0
    for key in pairs(record) do
      if count == 0 and ahead then for other in pairs(record) do if other ~= key then record[other] = nil end end end
      record[key], count = nil, count + 1
    end
    return count
  end
  for _ = 1, turns do drain { a = 1, b = 2, c = 3, [100] = 4, [200] = 5 } end
  equal(drain { a = 1, b = 2, c = 3, [100] = 4, [200] = 5 }, 5)
  equal(drain({ a = 1, b = 2, c = 3, [100] = 4, [200] = 5 }, true), 1)
end)

case("a float key finds the item of its integer until it has a fraction", function()
  local function get(items, key) return items[key] end
  local items = { 10, 20, [1.5] = 15 }
  for turn = 1, turns do get(items, turn % 2 + 1.0) end
  values(get(items, 2.0), get(items, 1.5), get(items, 0 / 0), get(items, 2 ^ 63)).are(20, 15, nil, nil)
end)

case("a shape that has died is not taken for the next one at its address", function()
  local function size_of(record) return record.size end
  local sum, rounds = 0, hot // 500 + 4
  for round = 1, rounds do
    local all = {}
    for i = 1, 10 do
      all[i] = run(("return { %s size = 1 }"):format(("a%d_%d = 0, b%d = 0,"):rep((round + i) % 2):format(round, i, i)))
    end
    for turn = 1, 1000 do sum = sum + size_of(all[turn % 10 + 1]) end
    collectgarbage()
  end
  equal(sum, 1000 * rounds)
end)

case("a field of an object whose class has been checked may still turn to nil", function()
  local Class = { get = function() return 1 end }
  Class.__index = Class
  local function read(object) return object:get() and object.flag end
  local objects = { setmetatable({ flag = true }, Class), setmetatable({ flag = false }, Class) }
  for turn = 1, turns do read(objects[turn % 2 + 1]) end
  objects[1].flag = nil
  equal(read(objects[1]), nil)
  Class.flag = "inherited"
  equal(read(objects[1]), "inherited")
end)

case("a field that is read, stored and read again gives the stored value", function()
  local all = { { kind = 1, hp = 0 }, { kind = 2, a = 0, hp = 0 }, { kind = 3, b = 0, hp = 0 }, { kind = 4, c = 0, hp = 0 },
                { kind = 5, d = 0, hp = 0 }, { kind = 6, e = 0, hp = 0 } }
  local function grow(record)
    local before = record.hp
    if record.kind == 1 then record.hp = before + 1 end
    return record.hp - before
  end
  local growth = 0
  for turn = 1, turns * 3 do growth = growth + grow(all[turn % 6 + 1]) end
  equal(growth, turns // 2)
end)
