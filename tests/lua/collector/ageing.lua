-- Objects of every age are stored into holders of every kind and age, between young collections.

local function cell()
  local held
  return { get = function() return held end, set = function(value) held = value end }
end

local function under_key(size, key_for, mode)
  return function()
    local holder, key = setmetatable({}, { __mode = mode }), key_for()
    for i = 1, size do holder[i], holder[-i] = false, false end
    return { get = function() return holder[key] end, set = function(value) holder[key] = value end }
  end
end

local makers = {
  cell,
  under_key(0, function() return "field" end),
  under_key(0, function() return "key" .. math.random(1000) end),
  under_key(300, function() return math.random(300) end),
  under_key(300, function() return -math.random(300) end),
  under_key(1100, function() return {} end),
  under_key(3, function() return {} end, "k"),
  function() -- a coroutine's register
    local thread = coroutine.wrap(function(held)
      while true do held = coroutine.yield(held) or held end
    end)
    return { get = thread, set = thread }
  end,
  function() -- a variable that is open on a coroutine that nothing refers to
    return coroutine.wrap(function()
      local held
      coroutine.yield { get = function() return held end, set = function(value) held = value end }
    end)()
  end,
  function() -- a metatable
    local holder = {}
    return { get = function() return holder.held end,
             set = function(value) setmetatable(holder, { __index = { held = value } }) end }
  end,
  function() -- a constant of a new chunk, beside an upvalue
    return load(("local held, text = nil, '%s' return { set = function(value) held = value end, "
      .. "get = function() return #text == 50 and held end }"):format(("x"):rep(50)))()
  end,
}

case("nothing that is reachable is freed or finalized, whatever its age and its holder's", function()
  math.randomseed(22)
  local holders, expected, weak, finalized = {}, {}, setmetatable({}, { __mode = "v" }), {}
  local class = { __gc = function(object) finalized[object.id] = true end }
  local function make(id)
    local object = { id = id, name = "name" .. id, long = ("-"):rep(id % 7 == 0 and 2000 or 50) .. id }
    for i = 1, id % 40 do object[i] = { id } end
    return id // 100 % 4 ~= 3 and id % 3 == 0 and setmetatable(object, class) or object
  end
  local function is_whole(object, id)
    return object.id == id and object.name == "name" .. id and object.long:match("%d+") == tostring(id)
      and #object == id % 40 and (#object == 0 or object[#object][1] == id) and not finalized[id]
  end

  local broken = 0
  for id = 1, 400 + hot // 2 do
    local place, other = math.random(24), math.random(24)
    if not holders[place] or math.random(6) == 1 then holders[place] = makers[math.random(#makers)]() end
    local moves = other ~= place and holders[other] and math.random(3) == 1
    local object = moves and holders[other].get() or make(id)
    holders[place].set(object)
    expected[place], weak[place] = object.id, object
    object = nil
    if math.random(4) == 1 then collectgarbage("step") end
    if holders[other] and not (is_whole(holders[other].get(), expected[other]) and weak[other] == holders[other].get()) then
      broken = broken + 1
    end
  end
  equal(broken, 0)
  check(next(finalized) ~= nil)
end)
