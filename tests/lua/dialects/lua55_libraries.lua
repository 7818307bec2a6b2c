-- marks: 5.5
case("floats are written so that they read back", function()
  values(tostring(0.1), tostring(1 / 3), 2 ^ 53 .. "", tostring(1e15), tostring(1e14), table.concat { 0.1 + 0.2 })
    .are("0.1", "0.33333333333333331", "9007199254740992.0", "1e+15", "100000000000000.0", "0.30000000000000004")
  local name = temporary_file()
  assert(io.open(name, "w")):write(1.0, " ", -0.0):close()
  equal(io.lines(name)(), "1.0 -0.0")
end)

case("table.create makes an empty table with room", function()
  local t = table.create(100, 100)
  values(#t, next(t)).are(0, nil)
  t[1], t.x = "a", "b"
  equal(t, { "a", x = "b" })
  fails(function() table.create(-1) end, "bad argument #1 to 'create' (out of range)")
  fails(function() table.create(0, 1 << 31) end, "bad argument #2 to 'create' (out of range)")
end)

case("utf8.offset gives both ends of the character", function()
  values(utf8.offset("aé€", 3)).are(4, 6)
  values(utf8.offset("aé€", 0, 3)).are(2, 3)
  values(utf8.offset("aé€", 4)).are(7, 7)
  values(utf8.offset("aé€", 5)).are(nil)
end)

case("the collector has parameters, which read back rounded", function()
  local function set_and_get(name, value)
    local old = collectgarbage("param", name, value)
    return collectgarbage("param", name, old)
  end
  values(collectgarbage("param", "pause"), collectgarbage("param", "stepmul")).are(250, 200)
  values(set_and_get("pause", 100), set_and_get("pause", 333), set_and_get("minormul", 0), set_and_get("stepsize", 1 << 30))
    .are(100, 325, 0, 396800)
  fails(function() collectgarbage("setpause", 1) end, "bad argument #1 to 'collectgarbage' (invalid option 'setpause')")
  collectgarbage("incremental")
  equal(collectgarbage("step", 1 << 40), true)
  equal(collectgarbage("generational"), "incremental")
end)

case("a coroutine can close itself, through any protected call", function()
  local body = run [[return function(log, problem)
    local c <close> = setmetatable({}, { __close = function() log.closed = true if problem then error(problem, 0) end end })
    pcall(string.gsub, "x", "x", function() xpcall(load, print, coroutine.close) end)
    log.went_on = true
  end]]
  local log, thread = {}, coroutine.create(body)
  values(coroutine.resume(thread, log)).are(true)
  values(log, coroutine.status(thread)).are({ closed = true }, "dead")
  values(coroutine.resume(coroutine.create(body), {}, "failed")).are(false, "failed")
  fails(function() coroutine.close() end, "cannot close main thread")
end)

case("pairs gives a closing value", function()
  local t = {}
  for _ = 1, hot do assert(select("#", pairs(t)) == 4) end
  values(pairs(setmetatable({}, { __pairs = function() return 1, 2, 3, 4, 5 end }))).are(1, 2, 3, 4)
end)

case("what is gone, and what has moved", function()
  values(math.pow, math.atan2, math.log10, debug.setcstacklimit, math.ldexp(1, 3)).are(nil, nil, nil, nil, 8.0)
  values(debug.getregistry()[2] == _G, debug.getregistry()[3]).are(true, (coroutine.running()))
  fails(function() string.dump(print) end, "bad argument #1 to 'dump' (Lua function expected)")
  fails(function() load("", "", "B") end, "bad argument #3 to 'load' (invalid mode)")
  equal(string.packsize("c3000000000"), 3000000000)
end)

case("a failed write says how much it wrote", function()
  values(io.open(temporary_file()):write("x")).are(nil, "Bad file descriptor", 9, 0)
end)

case("a chunk has the format of 5.5, writes each string once, and is refused when cut short", function()
  local text = ("long"):rep(100)
  local chunk = string.dump(load(("return '%s', -1 << 40, function() return '%s' end"):format(text, text), "=s"))
  equal(chunk:sub(1, 17), "\27Lua\x55\0\x19\x93\r\n\x1a\n\4\x88\xa9\xff\xff")
  equal(select(2, chunk:gsub(text, "")), 1)
  local first, number, get = load(chunk)()
  values(first, number, get()).are(text, -1 << 40, text)
  for size = 1, #chunk - 1 do matches(select(2, load(chunk:sub(1, size))), "truncated chunk") end
end)
