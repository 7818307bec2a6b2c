-- marks: since-5.1
-- Each case runs a loop until it is hot, changes something that a cache or the JIT may have assumed, and goes on.

-- Calls `read` in a hot loop, and each change in turn from inside it. Returns the runs of distinct results.
local function results_across(read, ...)
  local changes, results, last = { ... }, {}, nil
  for i = 1, hot * (#changes + 1) do
    local result = read()
    if result == nil then result = "nil" end
    if result ~= last then
      check((i - 1) % hot == 0, "the result changed at turn " .. i)
      results[#results + 1], last = result, result
    end
    if i % hot == 0 and changes[i / hot] then changes[i / hot]() end
  end
  return results
end

local function class(parent)
  local new = setmetatable({}, parent)
  new.__index = new
  return new
end

local function returning(value)
  return function() return value end
end

case("a method can be replaced, overridden and uncovered at any level", function()
  local base = class()
  local derived = class(base)
  local object = setmetatable({}, derived)
  base.name = returning("base")
  equal(results_across(function() return object:name() end,
    function() base.name = returning("patched") end,
    function() derived.name = returning("derived") end,
    function() object.name = returning("own") end,
    function() object.name = nil end,
    function() rawset(derived, "name", nil) end,
    function() for key in pairs(base) do if key == "name" then base[key] = returning("by key") end end end
  ), { "base", "patched", "derived", "own", "derived", "patched", "by key" })
end)

case("every link of an __index chain can change", function()
  local middle = class { __index = { x = 1 } }
  local object = setmetatable({}, middle)
  equal(results_across(function() return object.x end,
    function() getmetatable(middle).__index = { x = 2 } end,
    function() setmetatable(middle, { __index = returning(3) }) end,
    function() middle.__index = nil end,
    function() debug.setmetatable(object, { __index = { x = 4 } }) end,
    function() setmetatable(object, nil) end
  ), { 1, 2, 3, "nil", 4, "nil" })
end)

case("a class may turn into a dictionary while its methods are cached", function()
  local base = class()
  base.x = 1
  local object = setmetatable({}, base)
  equal(results_across(function() return object.x end,
    function() for i = 1, 300 do base["k" .. i] = i end base.x = 2 end,
    function() for i = 1, 300 do base["k" .. i] = nil end base.x = 3 end,
    function() base.x = nil end
  ), { 1, 2, 3, "nil" })
end)

case("a large module that becomes weak loses a field whose object a finalizer keeps", "since-5.2", function()
  local module, kept = { name = returning("module") }, {}
  for i = 1, 400 do module["k" .. i] = i end
  ;(function() module.object = setmetatable({}, { __gc = function(dead) kept.object = dead end }) end)()
  kept.name = module.name
  local function count_sightings()
    local count = 0
    for _ = 1, hot * 10 do
      if module.name() and module.object then count = count + 1 end
    end
    return count
  end
  equal(count_sightings(), hot * 10)
  setmetatable(module, { __mode = "v" })
  collectgarbage()
  check(kept.object)
  equal(count_sightings(), 0)
end)

case("a global can be defined, changed, removed and inherited", "since-5.2", function()
  local environment = {}
  equal(results_across(load("return g", "chunk", "t", environment),
    function() environment.g = 1 end,
    function() rawset(environment, "g", "two") end,
    function() environment.g = nil end,
    function() setmetatable(environment, { __index = { g = 3 } }) end,
    function() for i = 1, 200 do environment["g" .. i] = i end environment.g = 4 end
  ), { "nil", 1, "two", "nil", 3, 4 })
end)

case("a live function's _ENV can be swapped", "since-5.2", function()
  local read = load("return g", "chunk", "t", { g = 1 })
  equal(results_across(read,
    function() debug.setupvalue(read, 1, { other = 0, g = 2 }) end,
    function() debug.upvaluejoin(read, 1, load("", "chunk", "t", { g = 3 }), 1) end
  ), { 1, 2, 3 })
end)

case("a builtin can be patched and restored", "since-5.2", function()
  for _, use in ipairs {
    { math, "floor", "math.floor(1.5)", 1 }, { math, "sqrt", "math.sqrt(4)", 2.0 }, { _G, "type", "type(1)", "number" },
    { _G, "select", "select('#', 1)", 1 }, { string, "byte", "('a'):byte()", 97 }, { _G, "rawget", "rawget({ 5 }, 1)", 5 },
    { string, "sub", "('abc'):sub(2, 2)", "b" }, { _G, "assert", "assert(7)", 7 }, { _G, "pcall", "pcall(type, 1)", true },
  } do
    local library, name, original = use[1], use[2], use[1][use[2]]
    equal(results_across(load("local result = " .. use[3] .. " return result"),
      function() library[name] = returning("patched") end,
      function() library[name] = original end
    ), { use[4], "patched", use[4] })
  end
end)

case("the iterators of a generic for can be patched", "since-5.3", function()
  local environment = { pairs = pairs, ipairs = ipairs, t = { 1, 2 } }
  local function other() return next, { 10 } end
  equal(results_across(
    load("local n = 0 for _, v in pairs(t) do n = n + v end for _, v in ipairs(t) do n = n + v end return n", "", "t", environment),
    function() setmetatable(environment.t, { __pairs = other, __index = { [3] = 100 } }) end,
    function() environment.ipairs = other end
  ), { 6, 113, 20 })
end)

case("the strings' metatable can get another __index", function()
  local metatable = getmetatable("")
  equal(results_across(function() return ("abc"):len() end,
    function() metatable.__index = { len = returning(0) } end,
    function() metatable.__index = string end
  ), { 3, 0, 3 })
end)

case("metamethods can be added and replaced", "since-5.2", function()
  local metatable = { __add = returning(0) }
  local a, b = setmetatable({}, metatable), setmetatable({}, metatable)
  equal(results_across(function() return (a + 1) + #a + (a == b and 100 or 0) end,
    function() metatable.__add = returning(1) end,
    function() metatable.__len = returning(10) end,
    function() metatable.__eq = returning(true) end
  ), { 0, 1, 11, 111 })
end)

case("a store that adds a field or an item notices a new __newindex", function()
  local metatable = {}
  equal(results_across(function()
    local object = setmetatable({}, metatable)
    object.x, object[1] = 1, 1
    return object.x and object[1]
  end, function() metatable.__newindex = {} end, function() metatable.__newindex = nil end), { 1, "nil", 1 })
end)

case("an upvalue that is never assigned can still be set or joined", "since-5.2", function()
  local read = run("local step = function() return 1 end return function() return (step()) end")
  local donor = run("local step = function() return 3 end return function() return step end")
  equal(results_across(read,
    function() debug.setupvalue(read, 1, returning(2)) end,
    function() debug.upvaluejoin(read, 1, donor, 1) end
  ), { 1, 2, 3 })
end)

case("a field that has been nil or a table may come to be inherited, or something else", function()
  local methods = {}
  local class = { __index = methods }
  local last = setmetatable({ link = nil }, class)
  local first = setmetatable({ link = last }, class)
  local function kind(node)
    local link = node.link
    if link then return link ~= nil and type(link) end
    return "none"
  end
  for _ = 1, hot do kind(first) kind(last) end
  values(kind(first), kind(last)).are("table", "none")
  equal(kind(setmetatable({ link = nil }, { __index = { link = 1 } })), "number")
  methods.link = "text"
  equal(kind(last), "string")
  first.link = false
  equal(kind(first), "none")
end)
