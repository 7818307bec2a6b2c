-- marks: since-5.2
local load = loadstring or load

case("pcall passes arguments and all results", function()
  values(pcall(function(...) return ... end, 1, nil)).are(true, 1, nil)
  values(xpcall(select, error, 2, "a", "b")).are(true, "b")
  values(pcall(nil)).are(false, "attempt to call a nil value")
  fails("pcall()", "bad argument #1 to 'pcall' (value expected)")
end)

case("any value can be an error, and only a string gets a position", "since-5.3 pre-5.5", function()
  for _, problem in ipairs { {}, false, print } do check(error_of(function() error(problem) end) == problem) end
  values(pcall(error)).are(false, nil)
  equal(error_of("error(42)"), 42)
end)

case("the level of error chooses whose position is given", function()
  local source = "local level = ...\nlocal function f() error('x', level) end\nf()"
  values(error_of(source, 0), error_of(source, 1), error_of(source, 2), error_of(source, 50))
    .are("x", "input:2: x", "input:3: x", "x")
end)

case("assert returns its arguments or raises its message", "since-5.3", function()
  values(assert(1, nil, 3)).are(1, nil, 3)
  equal(error_of("assert(false, 'plain')"), "input:1: plain")
  equal(error_of("assert(nil, { 1 })"), { 1 })
  fails("assert(false)", "assertion failed!")
  fails("assert()", "bad argument #1 to 'assert' (value expected)")
end)

case("a message handler runs where the error happened and gives one result", function()
  values(xpcall(load("local secret = 7\nerror('x', 0)"), function(message)
    return message .. debug.getinfo(3, "l").currentline .. select(2, debug.getlocal(3, 1)), "dropped"
  end)).are(false, "x27")
end)

case("xpcall passes on any number of arguments and results", "since-5.3", function()
  local function same(...) return ... end
  local function second(_, value) return value end
  for _ = 1, 3 do
    values(xpcall(same, error)).are(true)
    values(xpcall(same, error, 1, nil, 3)).are(true, 1, nil, 3)
    values(xpcall(second, error, 1)).are(true, nil)
    values(xpcall(function(...) return xpcall(same, error, ...) end, error, 1)).are(true, true, 1)
    values(xpcall(function(...) error(..., 0) end, string.upper, "x")).are(false, "X")
  end
  fails("xpcall(function() end)", "bad argument #2 to 'xpcall' (function expected, got no value)")
end)

case("an inner pcall or coroutine hides errors from an outer handler, which then applies again", function()
  local seen = {}
  xpcall(function()
    pcall(error, "inner")
    coroutine.resume(coroutine.create(error), "thread")
    error("outer", 0)
  end, function(message) seen[#seen + 1] = message end)
  equal(seen, { "outer" })
end)

case("an error in a handler calls the handler again, but not for ever", "since-5.3", function()
  values(xpcall(error, function(n) return n < 3 and error(n + 1) or n end, 0)).are(false, 3)
  equal(xpcall(error, error, "x"), false)
end)

case("an error crosses builtins that call back", function()
  equal(error_of(table.sort, { 2, 1 }, function() string.gsub("a", ".", function() error("deep", 0) end) end), "deep")
end)

case("warnings are off at first, and pieces are joined", "5.4", function()
  values(spawn("warn('no') warn('@on') warn('a', 'b') warn('@other') warn('@off') warn('no')")).are("Lua warning: ab\n", 0)
  fails("warn('a', {})", "bad argument #2 to 'warn' (string expected, got table)")
end)
