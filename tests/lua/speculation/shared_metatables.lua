-- marks: since-5.1
-- Objects that get `{ __index = Class }` from a constructor may share one metatable, but no program can tell.
local function class()
  return run [[
    local Class = {}
    function Class.new(n) return setmetatable({ n = n }, { __index = Class }) end
    function Class:get() return self.n end
    return Class]]
end

local function many(make)
  local list = {}
  for i = 1, hot do list[i] = make(i) end
  return list
end

case("each object has a metatable of its own, which stays the same", function()
  for _, get in ipairs { getmetatable, debug.getmetatable } do
    local Class, seen, count = class(), {}, 0
    for _, object in ipairs(many(Class.new)) do
      local metatable = get(object)
      if not seen[metatable] and metatable == get(object) and metatable.__index == Class then count = count + 1 end
      seen[metatable] = true
    end
    equal(count, hot)
  end
end)

case("changing one object's metatable leaves the others alone", "since-5.2", function()
  local list = many(class().new)
  local function sum()
    local total = 0
    for i = 1, #list do total = total + list[i]:get() + #list[i] end
    return total
  end
  local before = sum() + sum()
  getmetatable(list[hot]).__index = { get = function() return 0 end }
  getmetatable(list[1]).__len = function() return 1000 end
  equal(sum() * 2, before - 2 * hot + 2000)
  check(next(getmetatable(list[2]), "__index") == nil)
end)

case("an object that is asked for its metatable as soon as it is made gets its own", function()
  local Class, last, repeats = class(), nil, 0
  many(Class.new)
  for i = 1, 8 * hot do
    local metatable = getmetatable(Class.new(i))
    if metatable == last then repeats = repeats + 1 end
    last = metatable
  end
  equal(repeats, 0)
end)

case("a function that stands in for setmetatable gets a fresh table each time", function()
  local Class, seen, count, set = class(), {}, 0, setmetatable
  local function make() return set({}, { __index = Class }) end
  many(make)
  set = function(object, metatable)
    if not seen[metatable] then count = count + 1 end
    seen[metatable] = true
    return setmetatable(object, metatable)
  end
  many(make)
  equal(count, hot)
end)

case("a metatable that has a name, other fields or items is the one that was given", function()
  local Class, right = class(), 0
  many(Class.new)
  for i = 1, 8 * hot do
    local named = { __index = Class }
    if getmetatable(setmetatable({}, i > 0 and named or { __index = Class })) == named and
      getmetatable(setmetatable({}, { tag = i, __index = Class })).tag == i and
      getmetatable(setmetatable({}, { [1] = i, __index = Class }))[1] == i and
      getmetatable(setmetatable({}, { [true] = i, __index = Class }))[true] == i then
      right = right + 1
    end
  end
  equal(right, 8 * hot)
end)

case("one constructor serves any number of classes, and a function or nil in their place", function()
  local function make(parent) return setmetatable({}, { __index = parent }) end
  local parents, sum = many(function(i) return { n = i } end), 0
  for _ = 1, hot do sum = sum + make(parents[1]).n end
  for _ = 1, 2 do
    for i = 1, hot do sum = sum + make(parents[i]).n end
  end
  equal(sum, hot + hot * (hot + 1))
  equal(make(function(_, key) return key end).n, "n")
  equal(make(nil).n, nil)
end)

case("a metatable is replaced unless it is protected", function()
  local Base, Derived = class(), { get = function() return 2 end }
  local function derive(object) return setmetatable(object, { __index = Derived }) end
  local sum = 0
  for i = 1, 8 * hot do sum = sum + derive(Base.new(i)):get() end
  equal(sum, 16 * hot)
  fails(function() derive(setmetatable({}, { __metatable = 1 })) end, "cannot change a protected metatable")
end)

case("a class dies with its last object", "not-luajit", function()
  local weak = setmetatable({}, { __mode = "k" })
  local function use()
    local Class = class()
    weak[Class] = true
    return many(Class.new)[hot]
  end
  local survivor = use()
  collectgarbage()
  check(next(weak) ~= nil and survivor:get() == hot)
  survivor = nil
  collectgarbage()
  equal(next(weak), nil)
end)

case("a hook that takes the argument off the stack gets a table that no other object has", function()
  local Class, taken = class(), nil
  local other = many(Class.new)[hot]
  debug.sethook(function() if debug.getinfo(2, "f").func == setmetatable then taken = select(2, debug.getlocal(2, 2)) end end, "c")
  local object = Class.new(1)
  debug.sethook()
  taken.__index = {}
  values(object.get, other.get).are(nil, Class.get)
end)

case("objects of one class take no memory for their metatables", "perigee", function()
  local Class, metatable = class(), {}
  local function bytes_for(make)
    collectgarbage()
    local before = collectgarbage("count")
    local list = many(make)
    collectgarbage()
    return (collectgarbage("count") - before) * 1024 / #list
  end
  check(bytes_for(Class.new) < bytes_for(function(n) return setmetatable({ n = n }, metatable) end) + 16)
end)
