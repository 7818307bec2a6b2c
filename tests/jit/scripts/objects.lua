-- Tables and closures that compiled code makes late or never, and stores that the collector must learn of.
local turns = hot * 8

case("an exit makes tables that refer to each other, once each", function()
  local kept
  for i = 1, turns do
    local first = { n = i }
    local second = setmetatable({ first, first, other = first }, first)
    first.other = second
    if i == turns then kept = second end
  end
  check(kept[1] == kept[2] and kept[1] == kept.other and kept.other.other == kept and getmetatable(kept) == kept[1])
  equal(kept[1].n, turns)
  equal(#kept, 2)
end)

case("closures that escape late share their variable", function()
  local get, add
  for i = 1, turns do
    local n = i
    local function read() return n end
    local function increase() n = n + 1 end
    increase()
    if read() > turns then get, add = read, increase break end
  end
  add()
  equal(get(), turns + 2)
end)

case("a table from before a loop keeps what the loop stores", function()
  local function count(limit)
    local state = { n = 0 }
    for _ = 1, limit do state.n = state.n + 1 end
    return state.n
  end
  local sum = 0
  for i = 1, turns do sum = sum + count(i % 4) end
  equal(sum, turns // 4 * 6)
end)

case("a new table inherits through any of several metatables", function()
  local classes = { { __index = { n = 1 } }, { __index = function() return 2 end }, { __index = { n = 3 } } }
  local sum = 0
  for i = 1, turns * 3 do sum = sum + setmetatable({}, classes[i % 3 + 1]).n end
  equal(sum, 6 * turns)
end)

case("a store through one name is seen through another", function()
  local function swap(a, b, key)
    a.x, a[1], a[100] = 1, 1, 1
    b[key], b[1], b[100] = 2, 2, 2
    return a.x + a[1] + a[100]
  end
  local first, second, sum = { 0, x = 0 }, { 0, x = 0 }, 0
  for i = 1, turns do sum = sum + swap(first, i % 2 == 0 and first or second, "x") end
  equal(sum, turns // 2 * 9)
end)

for _, mode in ipairs(by_dialect({ "generational", "incremental" }, { "restart" })) do
  case("new objects in old ones survive after collectgarbage('" .. mode .. "')", function()
    collectgarbage(mode)
    local record, list, map, upvalue, late = { x = {} }, { {} }, { [1000] = {} }, {}, {}
    local function keep(value) upvalue = value end
    collectgarbage()
    local wrong = 0
    for i = 1, turns * 4 do
      if i % 1000 == 1 then
        record.x, list[1], map[1000] = { i }, { i }, { i }
        keep { i }
        late = setmetatable({}, { i })
      end
      local expected = i - (i - 1) % 1000
      local garbage = tostring({ -i, {}, {} })
      if record.x[1] + list[1][1] + map[1000][1] + upvalue[1] + getmetatable(late)[1] ~= 5 * expected or not garbage then
        wrong = wrong + 1
      end
    end
    equal(wrong, 0)
  end)
end

case("a module that becomes weak loses a value that is being finalized", function()
  local module, revived = { call = print }, nil
  module.value = setmetatable({}, { __gc = function(object) revived = object end })
  local function has_value() return module.call and module.value ~= nil end
  for _ = 1, turns do has_value() end
  setmetatable(module, { __mode = "v" })
  collectgarbage()
  check(revived)
  equal(has_value(), false)
end)

case("code does not keep its constants alive", function()
  local weak = setmetatable({}, { __mode = "k" })
  local function call(f) return f() end
  local function warm()
    local object = { n = 1 }
    local function get() return object.n end
    weak[object] = true
    for _ = 1, turns do call(get) end
  end
  warm()
  collectgarbage()
  collectgarbage()
  equal(next(weak), nil)
  equal(call(function() return 2 end), 2)
end)

case("the debug library changes an upvalue that is never assigned", function()
  local function sum_with(change)
    return run([[
      local fixed, other, change, turns = 1, 3, ...
      local function get() return fixed end
      local sum = 0
      for i = 1, turns do
        sum = sum + get()
        if i == turns - 10 then change(get, function() return other end) end
      end
      return sum]], change, turns)
  end
  equal(sum_with(function(get) debug.setupvalue(get, 1, 3) end), turns + 20)
  equal(sum_with(function(get, other) debug.upvaluejoin(get, 1, other, 1) end), turns + 20)
  equal(sum_with(function() debug.setlocal(2, 1, 3) end), turns + 20)
end)

case("more live values than registers survive calls of helpers and a late exit", function()
  local names, steps = {}, {}
  for i = 1, 40 do
    names[i] = "v" .. i
    steps[i] = ("v%d = (v%d + v%d * 3) %% %s"):format(i, i, (i + 1) % 40 + 1, i % 2 == 0 and "1009" or "1013.0")
  end
  local list = table.concat(names, ", ")
  local body = ("local %s = ... for _ = 1, turns do %s end return %s"):format(list, table.concat(steps, " "), list)
  local state = {}
  for i = 1, 40 do state[i] = i end
  local at_once = { load(body, "", "t", { turns = turns })(table.unpack(state)) }
  for _ = 1, turns do
    for i = 1, 40 do state[i] = (state[i] + state[(i + 1) % 40 + 1] * 3) % (i % 2 == 0 and 1009 or 1013.0) end
  end
  equal(at_once, state)
end)
