-- marks: since-5.2
case("getlocal lists the parameters and locals in scope, and varargs by negative index", "pre-5.5", function()
  local function f(a, ...)
    do local gone = 0 end
    local b = 2
    return { debug.getlocal(1, 1) }, { debug.getlocal(1, 2) }, { debug.getlocal(1, -1) }, debug.getlocal(1, -2)
  end
  values(f(1, "extra")).are({ "a", 1 }, { "b", 2 }, { by_dialect("(vararg)", "(*vararg)"), "extra" }, nil)
  values(debug.getlocal(f, 1), debug.getlocal(f, 2)).are("a", nil)
  fails("debug.getlocal(1000, 1)", "bad argument #1 to 'getlocal' (level out of range)")
end)

case("a loop's hidden variables come before its own", "pre-5.5", function()
  local function names()
    for i = 7, 7 do return debug.getlocal(1, 1), debug.getlocal(1, 4) end
  end
  values(names()).are(by_dialect("(for state)", "(for index)"), "i", 7)
end)

case("setlocal changes locals, captured locals and varargs", function()
  local function f(a, ...)
    local get = function() return a end
    local name = debug.setlocal(1, 1, "new")
    debug.setlocal(1, -1, "also")
    return name, a, get(), debug.setlocal(1, 100, 0), ...
  end
  values(f(1, 2)).are("a", "new", "new", nil, "also")
end)

case("the locals of a suspended or failed coroutine can be read and set", function()
  local thread = coroutine.create(function(x) coroutine.yield() error(x, 0) end)
  coroutine.resume(thread, "old")
  debug.setlocal(thread, 1, 1, "new")
  values(coroutine.resume(thread)).are(false, "new")
  values(debug.getlocal(thread, 1, 1)).are("x", "new")
end)

case("upvalues are read and set by index, in order of first use", function()
  local a, b = 1, 2
  local function f() return b, a end
  values(debug.getupvalue(f, 1)).are("b", 2)
  values(debug.setupvalue(f, 2, 10), a).are("a", 10)
  values(debug.getupvalue(f, 3)).are()
end)

case("upvalueid tells shared variables apart, and upvaluejoin shares them", function()
  local function counter(n) return function() n = n + 1 return n end end
  local first, second = counter(0), counter(100)
  check(debug.upvalueid(first, 1) ~= debug.upvalueid(second, 1))
  debug.upvaluejoin(first, 1, second, 1)
  values(first(), second(), debug.upvalueid(first, 1) == debug.upvalueid(second, 1)).are(101, 102, true)
  fails("debug.upvaluejoin(run, 9, run, 1)", "bad argument #2 to 'upvaluejoin' (invalid upvalue index)")
end)

case("an upvalue keeps its id when it closes", function()
  local f, id = (function()
    local x
    local function get() return x end
    return get, debug.upvalueid(get, 1)
  end)()
  check(type(id) == "userdata" and debug.upvalueid(f, 1) == id)
end)
