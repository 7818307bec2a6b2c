-- marks: pre-5.3
local function names(library)
  local list = {}
  for name in pairs(library) do list[#list + 1] = name end
  table.sort(list)
  return table.concat(list, " ")
end

case("the libraries have the functions of Debian's builds, and no later ones", "not-luajit", function()
  equal(names(coroutine), "create resume running status wrap yield")
  equal(names(string), "byte char dump find format " .. in_51_else("gfind ", "")
    .. "gmatch gsub len lower match rep reverse sub upper")
  equal(names(table), in_51_else(
    "concat foreach foreachi getn insert maxn remove setn sort",
    "concat insert maxn pack remove sort unpack"))
  equal(names(math), "abs acos asin atan atan2 ceil cos cosh deg exp floor fmod frexp huge ldexp log log10 max min "
    .. in_51_else("mod ", "") .. "modf pi pow rad random randomseed sin sinh sqrt tan tanh")
  equal(names(package), "config cpath loaded loaders loadlib path preload "
    .. in_51_else("", "searchers searchpath ") .. "seeall")
  equal(names(debug), in_51_else(
    "debug getfenv gethook getinfo getlocal getmetatable getregistry getupvalue setfenv sethook setlocal "
    .. "setmetatable setupvalue traceback",
    "debug gethook getinfo getlocal getmetatable getregistry getupvalue getuservalue sethook setlocal "
    .. "setmetatable setupvalue setuservalue traceback upvalueid upvaluejoin"))
  equal(names(getmetatable(io.stdout)), "__gc __index __tostring close flush lines read seek setvbuf write")
  values(utf8, warn, rawlen ~= nil, bit32 ~= nil, newproxy ~= nil, gcinfo ~= nil)
    .are(nil, nil, lua52, lua52, lua51, lua51)
end)

case("an integer argument loses its fraction, and a count its high bits", "not-luajit", function()
  values(select(1.9, "a", "b")).are("a", "b")
  values(select(2 ^ 32 + 2, "a", "b")).are("b")
  values(unpack({ 1, 2, 3 }, 1.5, 2.5)).are(1, 2)
  values(("x"):rep(2.9), ("x"):rep(2 ^ 32 + 2), ("abc"):sub(1.9, -1.9), string.char(65.9)).are("xx", "xx", "abc", "A")
  values(("abc"):sub(2 ^ 32 + 1), ("abc"):sub(1, 2 ^ 53)).are("", "abc")
end)

case("the message of assert is text, and an error that is a number gets a position", "not-luajit", function()
  equal(error_of "assert(nil, 12)", "input:1: 12")
  equal(error_of "assert(false, nil)", "input:1: assertion failed!")
  fails("assert(nil, {})", "bad argument #2 to 'assert' (string expected, got table)")
  fails("assert()", in_51_else("bad argument #1 to 'assert' (value expected)", "assertion failed!"))
  values(error_of "error(12)", error_of "error(12, 0)").are("input:1: 12", 12)
end)

case("tonumber with a base takes a number, and gives a double", "not-luajit", function()
  values(tonumber(10, 16), tonumber(" +10 ", 2), tonumber("12", 2.9), tonumber("", 2)).are(16, 2, nil, nil)
  equal(tonumber("20000000000001", 16) - 1, 2 ^ 53 - 1)
  equal({ tonumber("0x10", 16), tonumber("1.5", 10), tonumber("-10", 16), tonumber(("f"):rep(18), 16) },
    in_51_else({ 16, 1.5, 2 ^ 64, 2 ^ 64 }, { nil, nil, -16, 2 ^ 72 }))
  fails("tonumber('1', 37)", "bad argument #2 to 'tonumber' (base out of range)")
end)

case("tostring passes on what __tostring returns, and ignores __name", function()
  local function shown_as(result) return tostring(setmetatable({}, { __tostring = function() return result end })) end
  values(shown_as(true), shown_as(nil), shown_as(1)).are(true, nil, in_51_else(1, "1"))
  matches(tostring(setmetatable({}, { __name = "Point" })), "^table: ")
end)

case("print stops at a zero byte in 5.1", "not-luajit", function()
  values(spawn [[print("a\0b", 1) os.exit(3)]]).are(in_51_else("a\t1\n", "a\0b\t1\n"), 3)
end)

case("pairs and ipairs need a table, and ipairs ignores __index", function()
  fails("pairs(nil)", "bad argument #1 to 'pairs' (table expected, got nil)")
  fails("ipairs('text')", "bad argument #1 to 'ipairs' (table expected, got string)")
  local list, count = setmetatable({ 1 }, { __index = { 1, 2, 3 } }), 0
  for _ = 1, hot do
    for _ in ipairs(list) do count = count + 1 end
  end
  equal(count, hot)
  equal(select("#", ipairs({})({}, 0)), in_51_else(0, 1))
end)

case("only 5.2 has __pairs and __ipairs", function()
  local function fake() return function(_, key) return not key and "fake" or nil end end
  local object = setmetatable({ "real" }, { __pairs = fake, __ipairs = fake })
  for _, iterate in ipairs { pairs, ipairs } do
    local seen
    for _ = 1, hot do
      for key in iterate(object) do seen = key end
    end
    equal(seen, in_51_else(1, "fake"))
  end
end)

case("xpcall takes any handler, and passes arguments only in 5.2", "not-luajit", function()
  local function count(...) return select("#", ...) end
  local total = 0
  for _ = 1, hot do total = total + select(2, xpcall(count, type, 1, 2)) end
  equal(total, in_51_else(0, 2 * hot))
  values(xpcall(count, nil)).are(true, 0)
  values(xpcall(error, nil)).are(false, "error in error handling")
  fails("xpcall(type)", "bad argument #2 to 'xpcall' (value expected)")
end)

case("load takes only a function in 5.1, and loadstring no mode or environment", "5.1 not-luajit", function()
  fails("load('return 1')", "bad argument #1 to 'load' (function expected, got string)")
  equal(loadstring("return type", "name", "b", {})(), type)
  equal(loadfile(temporary_file "return type", "b", {})(), type)
end)

case("loadstring and unpack are other names in 5.2", "5.2", function()
  values(loadstring, unpack).are(load, table.unpack)
end)

case("load stops reading soon after an error at the start", function()
  local calls = 0
  local chunk = load(function()
    calls = calls + 1
    return ("*a = 123"):sub(calls, calls)
  end)
  values(chunk, calls).are(nil, 2)
end)

case("collectgarbage has the options of its dialect", "not-luajit", function()
  values(collectgarbage("setstepmul", 3), collectgarbage("setstepmul", 200)).are(200, 3)
  local kilobytes, remainder = collectgarbage "count"
  equal(remainder, in_51_else(nil, kilobytes * 1024 % 1024))
  if lua51 then
    fails("collectgarbage 'isrunning'", "bad argument #1 to 'collectgarbage' (invalid option 'isrunning')")
    check(gcinfo() % 1 == 0 and math.abs(gcinfo() - collectgarbage "count") < 2)
  else
    values(collectgarbage "generational", collectgarbage "incremental").are(0, 0)
    values(collectgarbage("setmajorinc", 300), collectgarbage("setmajorinc", 200)).are(200, 300)
  end
end)

case("a cycle takes many basic steps", "heavy", function()
  collectgarbage()
  local steps = 1
  while not collectgarbage "step" do steps = steps + 1 end
  check(steps > 10, steps)
end)

case("a full collection restarts a stopped collector", "5.1", function()
  collectgarbage "stop"
  collectgarbage()
  local weak = setmetatable({ {} }, { __mode = "v" })
  for turn = 1, 1e6 do
    if weak[1] == nil then break end
    weak.filler = { turn }
  end
  equal(weak[1], nil)
end)

case("newproxy makes a userdata, with a metatable that other proxies may share", "5.1", function()
  values(type(newproxy()), getmetatable(newproxy(false)), getmetatable(newproxy(true))).are("userdata", nil, {})
  local collected = 0
  local model = newproxy(true)
  getmetatable(model).__len = function() return 7 end
  getmetatable(model).__gc = function() collected = collected + 1 end
  equal(run("return #newproxy(...)", model), 7)
  for _ = 1, 10 do newproxy(model) end
  collectgarbage()
  check(collected >= 10)
  fails("newproxy(io.stdout)", "bad argument #1 to 'newproxy' (boolean or proxy expected)")
end)

case("the coroutine library has its old messages", "not-luajit", function()
  fails("coroutine.resume(1)", "bad argument #1 to 'resume' (coroutine expected)")
  values(coroutine.wrap(function() return coroutine.resume((coroutine.running())) end)())
    .are(false, in_51_else("cannot resume running coroutine", "cannot resume non-suspended coroutine"))
  if lua52 then return end
  values(coroutine.running()).are(nil)
  fails("coroutine.wrap(print)", "bad argument #1 to 'wrap' (Lua function expected)")
  values(coroutine.wrap(function()
    local outer = coroutine.running()
    return coroutine.wrap(function() return coroutine.resume(outer) end)()
  end)()).are(false, "cannot resume normal coroutine")
end)
