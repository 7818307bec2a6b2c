-- The data that `hot_loops` programs start from. It is made here so that a JIT need not compile its loops for each
-- program.
local samples = {}

local items = {
  integer = function(i) return i * 7 % 23 + 1 end,
  float = function(i) return i * 5 % 19 / 4 + 0.25 end,
  whole = function(i) return i * 3 % 17 + 1.0 end,
  mixed = function(i) return i % 3 == 0 and i % 11 + 0.5 or i % 13 + 1 end,
}

-- Items 1 to `count`. Stored from the last one down, they start in the hash part.
function samples.list(count, kind, is_backward)
  local list, item = {}, items[kind]
  for i = 1, count do
    local key = is_backward and count + 1 - i or i
    list[key] = item(key)
  end
  return list
end

-- The given values, repeated to that length.
function samples.cycle(count, ...)
  local list, values = {}, { ... }
  for i = 1, count do list[i] = values[(i - 1) % #values + 1] end
  return list
end

local names = {}
for i = 1, 300 do names[i] = "k" .. i end

-- Adds the fields k1, k2 and so on. Enough of them make the table a dictionary.
function samples.pad(object, count)
  for i = 1, count do rawset(object, names[i], i) end
  return object
end

-- Objects with the integer fields x and y, in that many layouts, and of the given classes in turn. Every other layout
-- has z too. The first `dictionaries` objects have too many fields for a shape.
function samples.objects(count, layouts, dictionaries, classes)
  local objects = {}
  for i = 1, count do
    local layout, object = i % layouts, {}
    for field = 1, layout % 5 do object[names[layout + field]] = field end
    if layout % 2 == 1 then object.z = i end
    object[layout % 3 == 0 and "x" or "y"] = i * 3
    object[layout % 3 == 0 and "y" or "x"] = i + 5
    if i <= dictionaries then samples.pad(object, 260) end
    objects[i] = setmetatable(object, classes[i % (#classes + 1)] or classes[1])
  end
  return objects
end

local keys = {
  array = function(i) return i end,
  holes = function(i) return i + math.floor(i / 4) end,
  fields = function(i) return names[i] end,
  sparse = function(i) return i * 1000 - 3000 end,
  floats = function(i) return i / 2 end,
  mixed = function(i) return i % 3 == 0 and math.floor(i / 3) or i % 3 == 1 and names[i] or i == 2 or -i end,
}
keys.dictionary = keys.fields

-- A table with `count` keys of that form and integer values, and a list of those keys.
function samples.keyed(form, count)
  local keyed, list = {}, {}
  if form == "dictionary" then
    samples.pad(keyed, 260)
    for i = count + 1, 260 do keyed[names[i]] = nil end
  end
  for i = 1, count do
    list[i] = keys[form](i)
    keyed[list[i]] = i * 5 % 17 + 1
  end
  return keyed, list
end

-- A different integer for each key in those lists.
function samples.worth(lists)
  local worth = {}
  for _, list in ipairs(lists) do
    for i, key in ipairs(list) do worth[key] = worth[key] or i * 7919 + #list end
  end
  return worth
end

return samples
