-- marks: since-5.2
local function drop(finalizer, content)
  setmetatable(content or {}, { __gc = finalizer })
end

case("finalizers run once, in the reverse order of marking", function()
  local log, held = {}, {}
  for i = 1, 4 do held[i] = setmetatable({ i }, { __gc = function(o) log[#log + 1] = o[1] end }) end
  held = nil
  collectgarbage()
  collectgarbage()
  equal(log, { 4, 3, 2, 1 })
end)

case("only a __gc that is present at setmetatable marks an object, and it is read when due", function()
  local log, late, replaced = {}, {}, { __gc = true }
  local held = { setmetatable({}, late), setmetatable({}, replaced) }
  late.__gc = function() log[#log + 1] = "late" end
  replaced.__gc = function() log[#log + 1] = "replaced" end
  held = nil
  collectgarbage()
  equal(log, { "replaced" })
end)

case("a resurrected object is whole, and is not finalized again", function()
  local saved, calls = nil, 0
  drop(function(o) saved, calls = o, calls + 1 end, { child = { "deep" } })
  collectgarbage()
  collectgarbage()
  equal(saved.child[1], "deep")
  saved = nil
  collectgarbage()
  equal(calls, 1)
end)

case("a finalizer can mark its object again", "since-5.3", function()
  local calls = 0
  drop(function(o)
    calls = calls + 1
    if calls < 3 then setmetatable(o, getmetatable(o)) end
  end)
  for _ = 1, 5 do collectgarbage() end
  equal(calls, 3)
end)

case("a finalized object has left weak values but not weak keys", function()
  local by_value, by_key, seen = setmetatable({}, { __mode = "v" }), setmetatable({}, { __mode = "k" });
  (function()
    local o = setmetatable({}, { __gc = function(o) seen = { by_value[1] == nil, by_key[o] } end })
    by_value[1], by_key[o] = o, "data"
  end)()
  collectgarbage()
  equal(seen, { true, "data" })
  collectgarbage()
  equal(next(by_key), nil)
end)

case("a finalizer cannot yield", function()
  local outcome
  coroutine.wrap(function()
    drop(function() outcome = { pcall(coroutine.yield) } end)
    collectgarbage()
  end)()
  equal(outcome[1], false)
end)

case("an error in a finalizer is a warning", "5.4", function()
  local output, code = spawn("warn('@on') setmetatable({}, { __gc = function() error('boom', 0) end }) collectgarbage()")
  matches(output, "^Lua warning: error in __gc.*%(boom%)\n$")
  equal(code, 0)
end)

case("an error in a finalizer is raised by the collection", "5.3", function()
  fails(function()
    drop(function() error("boom", 0) end)
    collectgarbage()
  end, "error in __gc metamethod (boom)")
end)

case("live objects are finalized when the state closes", function()
  values(spawn([[
    a = setmetatable({}, { __gc = function() io.write("a") end })
    b = setmetatable({}, { __gc = function() io.write("b") end })]])).are("ba", 0)
end)

case("a dead file is flushed and closed", function()
  local name = temporary_file();
  (function() io.open(name, "w"):write("saved") end)()
  collectgarbage()
  equal(io.lines(name)(), "saved")
end)
