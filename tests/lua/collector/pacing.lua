-- marks: heavy
-- Each program runs in a process of its own, whose heap is as small as a script's.

-- The most handles that are alive at once, while `frame` runs that often with a function that makes one.
local function most_handles(count, frame, setup)
  local output, code = spawn(([[
    local live, most = 0, 0
    local class = { __gc = function() live = live - 1 end }
    local function open()
      live = live + 1
      most = math.max(most, live)
      return setmetatable({}, class)
    end
    local held = {}
    %s
    for i = 1, %d do %s end
    print(most)]]):format(setup or "", count, frame))
  equal(code, 0)
  return tonumber(output)
end

local settings = lua54 and { "", "collectgarbage('incremental')" } or { "", "collectgarbage('setpause', 200)" }

case("dropped objects with finalizers do not outnumber the usual limit on descriptors", "perigee", function()
  for _, setting in ipairs(settings) do
    check(most_handles(20000, "open()", setting) < 300)
    check(most_handles(20000, "held[i % 100 + 1] = open()", setting) < 700)
    check(most_handles(20000, "held[1] = open() for j = 1, 50 do held[2] = ('x'):rep(900) end", setting) < 500)
  end
end)

case("objects with finalizers do not gather because a weak table lists them", "perigee", function()
  check(most_handles(100000, "listed[open()] = i", "listed = setmetatable({}, { __mode = 'k' })") < 700)
end)

case("old objects with finalizers do not gather beside other data", "perigee", function()
  local world = "world = {} for i = 1, 10000 do world[i], held[i % 1000] = { i, i }, false end text = ('x'):rep(4000)"
  check(most_handles(10000, "held[i % 20 + 1] = open() reply = text .. i", world) < 600)
  check(most_handles(10000, "held[1] = open() reply = text .. i", world) < 600)
  local lasting = "lasting = {} for i = 1, 20000 do lasting[i] = setmetatable({}, { __gc = type }) end text = ('x'):rep(8000)"
  check(most_handles(10000, "held[i % 20 + 1] = open() reply = text .. i", lasting) < 600)
end)

case("a step after each frame finalizes the handles of earlier frames soon", "perigee", function()
  local frame = "held[1] = open() collectgarbage('step')"
  for _, setting in ipairs(settings) do check(most_handles(2000, frame, setting) <= 20) end
  check(most_handles(2000, frame, lua54 and "world = {} for i = 1, 20000 do world[i] = { i } end") <= 20)
end)

case("a handle that lasts for one frame is finalized in the next, however large the heap is", "5.4 perigee", function()
  local world = "world = {} for i = 1, 200000 do world[i] = { i, i } end collectgarbage()"
  for _, store in ipairs { "shown = open()", "world[1] = { texture = open() }", "shown, world[i] = open(), { i }" } do
    check(most_handles(60, store .. " collectgarbage('step')", world) <= 3)
  end
end)

case("handles that last long enough to become old are finalized too", "perigee", function()
  check(most_handles(20000, "held[i % 400 + 1] = open()") < 1000)
  check(most_handles(2000, "held[i % 5 + 1] = open() collectgarbage('step')") <= 20)
end)

case("a drained array goes when other keys follow, whatever their type", function()
  for _, key in ipairs { "'k' .. i", "i + 0.5", "{}", "'only'" } do
    check(tonumber((spawn(([[
      local function add(t, count) for i = 1, count do t[%s] = i end end
      for _ = 1, 300 do add({}, 20) end
      local t, size = {}, 1 << 18
      for i = 1, size do t[i] = i end
      for i = 2, size do t[i] = nil end
      add(t, 1000)
      collectgarbage()
      print(collectgarbage("count") // t[1])]]):format(key)))) < 1000)
  end
end)

case("items that move inside a large table during a cycle stay alive", function()
  values(spawn([[
    collectgarbage(_VERSION ~= "Lua 5.3" and "incremental" or "step")
    collectgarbage("stop")
    local list, sparse, named, size = {}, {}, {}, 5000
    for i = 1, size do list[i], sparse[i * 1000], named["key" .. i] = { i }, { i }, { i } end
    for i = size + 1, 4 * size do
      local oldest = i - size
      assert(table.remove(list, 1)[1] == oldest and sparse[oldest * 1000][1] == oldest)
      assert(named["key" .. oldest][1] == oldest)
      sparse[oldest * 1000], named["key" .. oldest] = nil, nil
      list[size], sparse[i * 1000], named["key" .. i] = { i }, { i }, { i }
      if i % 4 == 0 then collectgarbage("step") end
    end
    print(#list)]])).are("5000\n", 0)
end)

case("drained queues give up their arrays", function()
  check(tonumber((spawn([[
    local queues = {}
    for k = 1, 4 do
      local queue, size = {}, 1 << 19
      queues[k] = queue
      for i = 1, size do queue[i] = i end
      for i = 1, size do queue[i] = nil end
      for i = size + 1, size + 1000 do queue[i], queue[i - 1] = i, nil end
    end
    collectgarbage()
    print(collectgarbage("count") // #queues)]]))) < 100)
end)

case("basic steps do not keep up with a stopped collector because a finalizer renews itself", "5.3 perigee", function()
  values(spawn([[
    local function renew() setmetatable({}, { __gc = renew }) end
    renew()
    collectgarbage()
    collectgarbage("stop")
    local start, rounds = collectgarbage("count"), 0
    repeat
      for _ = 1, 1000 do garbage = {} end
      collectgarbage("step", 0)
      rounds = rounds + 1
    until collectgarbage("count") > 1.5 * start or rounds == 1000
    print(rounds < 1000)]])).are("true\n", 0)
end)
