-- marks: heavy
-- Enough small scripts that a full collection frees their lowered code.
local source = "local k, pause = ... local t = { key = k, n = %d } if pause then pause() end " ..
  "for i = 1, 3 do t.n = t.n + i end return t.n, function() return t.key end"

local function scripts(count)
  local list = {}
  for i = 1, count do
    list[i] = load(source:format(i), "=script")
    list[i]("first")
  end
  return list
end

-- An eager JIT would keep code for each of them.
case("a cache of scripts that have run takes less than twice stock Lua's memory", function()
  local output = spawn(([[
    local cache, count = {}, 5000
    collectgarbage()
    local before = collectgarbage("count")
    for i = 1, count do
      cache[i] = load((%q):format(i), "=script")
      cache[i]("a")
    end
    collectgarbage()
    print((collectgarbage("count") - before) * 1024 // #cache)]]):format(source), "PERIGEE_JIT= ")
  check(tonumber(output) < 2 * (lua55 and 680 or by_dialect(708, 770)))
end)

case("scripts run as before after collections", function()
  local list = scripts(2000)
  for _ = 1, 3 do
    collectgarbage()
    for i, script in ipairs(list) do
      local sum, key = script("again")
      assert(sum == i + 6 and key() == "again")
    end
  end
  equal(debug.getinfo(list[1], "L").activelines, { true })
end)

case("scripts that wait in a call or a yield go on after collections", function()
  local list, waiting = scripts(2000), {}
  for i = 1, #list, 50 do
    waiting[i] = coroutine.wrap(list[i])
    waiting[i]("waiting", coroutine.yield)
  end
  equal((list[2]("running", function() collectgarbage() collectgarbage() scripts(500) end)), 8)
  for i, resume in pairs(waiting) do equal((resume()), i + 6) end
end)
