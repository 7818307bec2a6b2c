case("__index is asked only for absent keys, of any type", function()
  local t = setmetatable({ false, nil, 3, x = false }, { __index = function(_, key) return { key } end })
  values(t[1], t.x, t[2], t.y, t[1.5], t[nil], rawget(t, "y")).are(false, false, { 2 }, { "y" }, { 1.5 }, {}, nil)
end)

case("__index chains through tables, and a function at the end gets the last of them", function()
  local root = setmetatable({ a = 1 }, { __index = function(self) return self end })
  local leaf = root
  for _ = 1, 100 do leaf = setmetatable({}, { __index = leaf }) end
  equal(leaf.a, 1)
  check(leaf.absent == root)
end)

case("__index may be any value that can be indexed", function()
  check(setmetatable({}, { __index = "text" }).upper == string.upper)
  fails("return setmetatable({}, { __index = 1 }).x", "attempt to index a number value")
end)

case("__newindex is asked only for absent keys, also for cleared ones", function()
  local log = {}
  local t = setmetatable({ 1, x = 1 }, { __newindex = function(_, key) log[#log + 1] = key end })
  t[1], t.x = nil, nil
  equal(log, {})
  t[1] = 2
  t.x = 2
  t.y = nil
  values(log, next(t)).are({ 1, "x", "y" }, nil)
end)

case("a table as __newindex takes the assignment, through its own metatable", function()
  local store = {}
  local middle = setmetatable({ here = 0 }, { __newindex = store })
  local front = setmetatable({}, { __newindex = middle })
  front.here, front.there = 1, 2
  values(front, middle, store).are({}, { here = 1 }, { there = 2 })
end)

case("a loop of __index or __newindex tables is an error", function()
  local t = {}
  setmetatable(t, { __index = t, __newindex = t })
  fails(function() return t.x end, "'__index' chain too long; possible loop")
  fails(function() t.x = 1 end, "'__newindex' chain too long; possible loop")
end)

case("a metamethod counts from the moment it is added, by any means", function()
  for _, set in ipairs { rawset, function(t, key, value) t[key] = value end } do
    local metatable = {}
    local t = setmetatable({}, metatable)
    for _ = 1, 2 do
      values(t.x, #t, t == {}).are(nil, 0, false)
      set(metatable, "__index", { x = 1 })
      set(metatable, "__len", function() return 2 end)
      set(metatable, "__eq", function() return true end)
      values(t.x, #t, t == {}).are(1, 2, true)
      for key in pairs(metatable) do set(metatable, key, nil) end
    end
  end
end)

case("__pairs replaces the traversal, and ipairs respects __index", "pre-5.5", function()
  values(pairs(setmetatable({}, { __pairs = function() return 1, 2, 3 end }))).are(1, 2, 3)
  local seen = {}
  for i, v in ipairs(setmetatable({ "a" }, { __index = { nil, "b" } })) do seen[i] = v end
  equal(seen, { "a", "b" })
end)

-- Lua 5.4.4 loses the result of such a __concat.
case("a metamethod that grows the stack still delivers its result", "perigee", function()
  local function dive(n) return n == 0 and 0 or dive(n - 1) + 1 end
  local function deep() return dive(300) end
  for _, use in ipairs { "o.x", "o + 1", "#o", "o .. 's'", "o < o and 300" } do
    local o = setmetatable({}, { __index = deep, __add = deep, __len = deep, __concat = deep, __lt = deep })
    values(coroutine.wrap(load("local a, o = 1, ... local b = " .. use .. " return a, b"))(o)).are(1, 300)
  end
end)
