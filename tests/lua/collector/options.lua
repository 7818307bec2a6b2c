local function kilobytes_of_garbage()
  collectgarbage()
  local before = collectgarbage("count")
  local holder = {}
  for index = 1, 2000 do holder[index % 2 + 1] = { 1, 2, 3, 4 } end  -- stored, or the JIT would not make it
  return collectgarbage("count") - before
end

case("count is a float that rises with live data and falls when it dies", "pre-5.5", function()
  collectgarbage()
  local before = collectgarbage("count")
  local text = ("x"):rep(1 << 20)
  check(math.type(before) == "float" and collectgarbage("count") - before > #text / 1024 - 100)
  text = nil
  values(collectgarbage("collect")).are(0)
  check(collectgarbage("count") - before < 100)
end)

case("a stopped collector frees nothing, even after a full collection on request", "heavy", function()
  collectgarbage("stop")
  local running, garbage = collectgarbage("isrunning"), kilobytes_of_garbage()
  collectgarbage("restart")
  values(running, garbage > 100, collectgarbage("isrunning")).are(false, true, true)
end)

case("steps finish a cycle, and a large step finishes it at once", "pre-5.5", function()
  if lua54 then collectgarbage("incremental") end
  local weak = setmetatable({ {} }, { __mode = "v" })
  for _ = 1, 2 do
    local steps = 0
    repeat steps = steps + 1 until collectgarbage("step", 0) or steps == 100000
    check(steps < 100000)
  end
  values(weak[1], collectgarbage("step", 100000)).are(nil, true)
end)

case("setpause and setstepmul return the previous setting", "pre-5.5", function()
  for _, option in ipairs { "setpause", "setstepmul" } do
    local previous = collectgarbage(option, 160)
    equal(collectgarbage(option, previous), 160)
  end
end)

case("choosing a mode returns the previous one", "5.4", function()
  collectgarbage("incremental")
  values(collectgarbage("generational", 20, 100), collectgarbage("generational"), collectgarbage("incremental", 200, 100, 13))
    .are("incremental", "generational", "generational")
end)

case("an unknown option is an error", function()
  fails("collectgarbage('often')", "bad argument #1 to 'collectgarbage' (invalid option 'often')")
end)

case("a basic step is too small to keep up with a thousand new tables", "5.3 heavy", function()
  local live = {}
  for i = 1, 5000 do live[i] = {} end
  collectgarbage()
  collectgarbage("stop")
  local before, turns = collectgarbage("count"), 0
  repeat
    for _ = 1, 1000 do scratch = {} end
    collectgarbage("step", 0)
    turns = turns + 1
  until collectgarbage("count") > 2 * before or turns == 100
  collectgarbage("restart")
  check(turns < 100 and live)
end)

case("steps of the smallest size still finish a cycle", "5.4 heavy", function()
  collectgarbage("incremental", 0, 0, 1)
  collectgarbage()
  local steps = 0
  repeat steps = steps + 1 until collectgarbage("step") or steps == 1e5
  collectgarbage("incremental", 0, 0, 13)
  check(steps < 1e5)
end)
