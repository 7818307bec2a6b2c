-- marks: since-5.1
local function weak(mode, content)
  return setmetatable(content or {}, { __mode = mode })
end

-- Garbage is made in a call of its own, so that no register of the case still holds it.
local function collect_after(make)
  local result = make()
  collectgarbage()
  return result
end

case("weak values lose dead objects, in list items and in fields", "since-5.2", function()
  local live = {}
  equal(collect_after(function()
    return weak("v", { {}, live, x = {}, y = live, [0.5] = coroutine.create(print), f = load("") })
  end), { [2] = live, y = live })
end)

case("weak keys lose dead objects and keep their values strongly", function()
  local live = {}
  equal(collect_after(function() return weak("k", { [{}] = 1, [live] = { 2 }, { 3 } }) end), { [live] = { 2 }, { 3 } })
end)

case("strings, numbers, booleans and builtins are never removed", function()
  equal(collect_after(function() return weak("kv", { [("k"):rep(99)] = ("v"):rep(99), [true] = 1.5, print, {} }) end),
    { [("k"):rep(99)] = ("v"):rep(99), [true] = 1.5, print })
end)

case("a value does not keep its own weak key alive", "since-5.2", function()
  equal(collect_after(function()
    local a, b = {}, {}
    return weak("k", { [a] = { b }, [b] = { a } })
  end), {})
end)

case("a chain of ephemerons across tables lives exactly as long as its first key", "since-5.2", function()
  local tables, root = { weak("k"), weak("k") }, {}
  collect_after(function()
    local key = {}
    for i = 40, 1, -1 do
      local previous = i == 1 and root or {}
      tables[i % 2 + 1][previous], key = key, previous
    end
  end)
  local function follow()
    local key = root
    for i = 1, 40 do key = tables[i % 2 + 1][key] end
    return key ~= nil
  end
  check(collect_after(follow))
  collect_after(function() root = nil end)
  equal(tables, { {}, {} })
end)

case("a mode that is added or removed later takes effect", function()
  local metatable = {}
  local t = collect_after(function() return setmetatable({ {} }, metatable) end)
  equal(#t, 1)
  collect_after(function() metatable.__mode = "v" end)
  equal(next(t), nil)
  collect_after(function() metatable.__mode = nil t.x = {} end)
  equal(t, { x = {} })
end)

case("a weak table can be traversed while it is being cleared", function()
  local live, seen = {}, 0
  local t = weak("k")
  for i = 1, 20 do live[i] = {} t[live[i]], t[{}] = true, false end
  for _, is_live in pairs(t) do
    collectgarbage()
    if is_live then seen = seen + 1 end
  end
  equal(seen, 20)
end)

case("a hot call site or field does not keep its objects alive", "not-luajit", function()
  local function use(object) return object:method() + object.field end
  equal(collect_after(function()
    local class = { field = 1 }
    class.__index, class.method = class, function() return class.field end
    local object = setmetatable({}, class)
    for _ = 1, hot do use(object) end
    return weak("v", { class, class.method, object })
  end), {})
  equal(use { method = function() return 1 end, field = 2 }, 3)
end)
