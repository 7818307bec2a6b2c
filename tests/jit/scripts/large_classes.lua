-- marks: since-5.1
-- Tables with more fields than a shape holds, whose fields compiled code takes for constants.
local turns = hot * 8

local function large(count)
  local class = {}
  for i = 1, count or 300 do class["op" .. i] = function() return i end end
  class.__index = class
  return class
end

local function heated(f)
  for _ = 1, turns do f() end
  return f
end

case("a method of a large class is replaced, removed and put back", function()
  local base, class = { op7 = function() return "base" end }, large()
  local object = setmetatable({}, setmetatable(class, { __index = base }))
  local call = heated(function() return object:op7() end)
  equal(call(), 7)
  class.op7 = function() return "new" end
  equal(heated(call)(), "new")
  class.op7 = nil
  equal(heated(call)(), "base")
  collectgarbage()
  for i = 1, 600 do class["more" .. i] = i end
  equal(heated(call)(), "base")
  rawset(class, "op" .. 7, function() return "again" end)
  equal(call(), "again")
end)

case("a large class gains a method, a metatable and metamethods", function()
  local class, log = large(), {}
  local object = setmetatable({}, class)
  local look = heated(function() return object.extra, object.inherited end)
  class.extra = 1
  equal({ heated(look)() }, { 1 })
  setmetatable(class, { __index = { inherited = 2 } })
  equal({ look() }, { 1, 2 })

  local fill = heated(function() local made = setmetatable({}, class) made.size = 3 return rawget(made, "size") end)
  equal(fill(), 3)
  class.__newindex = log
  equal({ fill(), log.size }, { nil, 3 })
end)

case("compiled code stores to a field that other compiled code has taken for a constant", function()
  for _, store in ipairs { "t.op9 = value", "t[key] = value", "rawset(t, key, value)" } do
    local module, other = large(), large()
    local set = assert((loadstring or load)("return function(t, key, value) " .. store .. " end"))()
    for _ = 1, turns do set(other, "op9", print) end
    local call = heated(function() return module.op9() + module.op10() end)
    for turn = 1, turns do
      set(module, "op9", function() return turn end)
      check(call() == turn + 10)
    end
  end
end)

case("among many globals, some stay and others keep changing", function()
  local globals = large(1000)
  local source = "local sum = 0 for i = 1, ... do count = count + op2() flag = not flag or nil sum = sum + (flag and 1 or 0) end return sum"
  local run = setfenv and setfenv(assert(loadstring(source)), globals) or assert(load(source, "=loop", "t", globals))
  globals.count = 0
  equal({ run(turns * 2), globals.count }, { turns, turns * 4 })
  globals.op2 = globals.op3
  collectgarbage()
  equal({ run(turns * 2), globals.count }, { turns, turns * 10 })
end)

case("a large class is traversed after it has become a constant", function()
  local class = large()
  heated(function() return class.op1() end)
  for _ = 1, 40 do
    local count = 0
    for key, value in pairs(class) do count = count + (class[key] == value and 1 or 0) end
    equal(count, 301)
  end
end)
