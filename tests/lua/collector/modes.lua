for _, mode in ipairs(by_dialect({ "incremental", "generational" }, { "incremental" })) do
  if lua54 then collectgarbage(mode) end

  case("allocation alone keeps the " .. mode .. " collector going, whatever is allocated", "heavy", function()
    for _, make in ipairs {
      function(i) return { i } end,
      function(i) return "text " .. i end,
      function(i) return function() return i end end,
      function() return coroutine.create(print) end,
    } do
      collectgarbage()
      local weak, i = setmetatable({ {} }, { __mode = "v" }), 0
      while weak[1] and i < 2000000 do i = i + 1 make(i) end
      equal(weak[1], nil)
    end
  end)

  case("an old object keeps a young one alive in " .. mode .. " mode, however it holds it", function()
    local list, record, dictionary, as_key, with_metatable, inserted, moved = {}, { field = 0 }, {}, {}, {}, {}, {}
    local get, set = run("local cell return function() return cell end, function(x) cell = x end")
    local get_by_debug = run("local cell return function() return cell end")
    local thread = coroutine.wrap(function(held) while true do held = coroutine.yield(held) or held end end)
    collectgarbage()
    collectgarbage()
    for i = 1, hot // 10 do
      list[1], record.field, dictionary[i + 0.5] = { i }, { i }, { i }
      rawset(as_key, { i }, true)
      setmetatable(with_metatable, { i })
      table.insert(inserted, 1, { i })
      table.move({ { i } }, 1, 1, 1, moved)
      set { i }
      debug.setupvalue(get_by_debug, 1, { i })
      thread { i }
      for _ = 1, 3 do
        collectgarbage("step", 0)
        for _ = 1, 8 do local _ = { -1 } end
      end
      local key = next(as_key)
      as_key[key] = nil
      for _, held in ipairs {
        list[1], record.field, dictionary[i + 0.5], key, getmetatable(with_metatable), inserted[1], moved[1], get(),
        get_by_debug(), thread(),
      } do
        equal(held[1], i)
      end
    end
  end)

  case("a string that died and is made again stays whole in " .. mode .. " mode", function()
    local kept = {}
    for i = 1, hot do
      local _ = "name" .. (i + 3) % 50
      kept[i % 7] = "name" .. i % 50
      if i % 5 == 0 then collectgarbage("step", 0) end
      if i > 3 then equal(tonumber(kept[(i - 3) % 7]:sub(5)), (i - 3) % 50) end
    end
  end)
end

case("the mode can change in the middle of a cycle", "5.4", function()
  local chain
  for i = 1, 20 do
    chain = { chain, tostring(i) }
    collectgarbage(i % 2 == 0 and "incremental" or "generational")
    collectgarbage("step", 0)
  end
  for i = 20, 1, -1 do
    equal(chain[2], tostring(i))
    chain = chain[1]
  end
end)

case("dead copies of a large text do not pile up", "perigee heavy", function()
  local output = spawn [[
    local text, most = ("x"):rep(1 << 20), 0
    for i = 1, 50 do
      local copy = i .. text
      most = math.max(most, collectgarbage("count"))
    end
    -- Optimized code collects at the end of a turn, and so has one copy more.
    print(most < ((os.getenv("PERIGEE_JIT") or ""):find("eager") and 4.5 or 3.5) * 1024)]]
  equal(output, "true\n")
end)

case("a large array of numbers does not make room for as much garbage", "perigee heavy", function()
  local output = spawn [[
    local numbers, recent, most = {}, {}, 0
    for i = 1, 1 << 20 do numbers[i] = i end
    collectgarbage()
    local size = collectgarbage("count")
    for i = 1, 1500000 do
      recent[i % 10000 + 1] = { i }
      if i % 100 == 0 then most = math.max(most, collectgarbage("count")) end
    end
    print(most < 1.8 * size, #numbers)]]
  equal(output, "true\t1048576\n")
end)
