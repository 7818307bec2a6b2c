-- marks: 5.1
case("setfenv changes the globals of one function, given itself or its level", function()
  local function get() return value end
  local function other() return value end
  values(setfenv(get, { value = 1 }), get(), other(), getfenv(get)).are(get, 1, nil, { value = 1 })
  equal(run "setfenv(1, { value = 2 }) return value", 2)
  equal(run "local function change() setfenv(2, { value = 3 }) end change() return value", 3)
  equal(run "local getfenv = getfenv setfenv(1, { value = 4 }) return (getfenv())", { value = 4 })
end)

case("level 0 is the running thread, whose globals new chunks and native functions have", function()
  local globals = { value = 5 }
  local results = { coroutine.wrap(function()
    local result_count = select("#", setfenv(0, globals))
    return result_count, loadstring "return value" (), getfenv(0) == globals, getfenv(print) == globals
  end)() }
  equal(results, { 0, 5, true, true })
  check(getfenv(0) == _G)
end)

case("a level that has no Lua function is refused", "not-luajit", function()
  fails("getfenv(-1)", "bad argument #1 to 'getfenv' (level must be non-negative)")
  fails("getfenv(100)", "bad argument #1 to 'getfenv' (invalid level)")
  fails("setfenv(print, {})", "'setfenv' cannot change environment of given object")
  fails("setfenv(nil, {})", "bad argument #1 to 'setfenv' (number expected, got nil)")
  fails("setfenv(1)", "bad argument #2 to 'setfenv' (table expected, got no value)")
  fails("local function f() getfenv(2) end local function g() return f() end g()",
    "no function environment for tail call at level 2")
end)

case("the debug library reaches the environments of threads, userdata and native functions", function()
  for _, object in ipairs { coroutine.create(function() end), newproxy(), ("a"):gmatch "a" } do
    local environment = {}
    check(debug.getfenv(object) == _G)
    check(debug.setfenv(object, environment) == object)
    collectgarbage()
    check(debug.getfenv(object) == environment)
  end
  values(debug.getfenv(1), debug.getfenv "text").are(nil, nil)
  fails("debug.setfenv(1, {})", "'setfenv' cannot change environment of given object")
end)
