-- The traceback of an error in `source`, run in a coroutine so that the harness's frames stay out of it.
local function traceback_of(source)
  local thread = coroutine.create(assert(load(source, "=input")))
  coroutine.resume(thread)
  return debug.traceback(thread)
end

local function lines(...)
  return "stack traceback:\n\t" .. table.concat({ ... }, "\n\t")
end

case("each frame is named as it was called", "pre-5.5", function()
  equal(traceback_of([[
    local t = {}
    local function inner() error("x") end
    function t.field() inner() end
    function t:method() t.field() end
    function traced_global() t:method() end
    local function outer() traced_global() end
    (function() outer() end)()]]), lines(
    "[C]: in function 'error'", "input:2: in upvalue 'inner'", "input:3: in field 'field'",
    "input:4: in method 'method'", "input:5: in function 'traced_global'", "input:6: in upvalue 'outer'",
    "input:7: in function <input:7>", "input:7: in main chunk"))
  traced_global = nil
end)

case("tail calls leave a mark", "pre-5.5", function()
  equal(traceback_of("local function a() error() end\nlocal function b() return a() end\nb()"),
    lines("[C]: in function 'error'", "input:1: in function <input:1>", "(...tail calls...)", "input:3: in main chunk"))
end)

case("metamethods, iterators and builtins have frames", "pre-5.5", function()
  equal(traceback_of([[
    local o = setmetatable({}, { __index = function() string.gsub("a", ".", error) end })
    for _ in function() local _ = o.x end do end]]), lines(
    "[C]: in function 'error'", "[C]: in function 'string.gsub'",
    "input:1: in metamethod '" .. by_dialect("index", "__index") .. "'", "input:2: in for iterator 'for iterator'",
    "input:2: in main chunk"))
end)

case("a suspended coroutine shows its pcall and its yield", "pre-5.5", function()
  equal(traceback_of("pcall(coroutine.yield)"),
    lines("[C]: in function 'coroutine.yield'", "[C]: in function 'pcall'", "input:1: in main chunk"))
end)

case("a long traceback shows its first ten and last eleven levels", function()
  local text = traceback_of("local function f(n) if n == 0 then error() end f(n - 1) end f(50)")
  equal(select(2, text:gsub("\n", "")), 22)
  matches(text, by_dialect("'f'\n\t%.%.%.\t%(skipping %d+ levels%)\n\tinput", "'f'\n\t%.%.%.\n\tinput"))
end)

case("a message comes first, unless it is not a string, and the level skips frames", function()
  equal(coroutine.wrap(load("local text = debug.traceback('note') return text", "=input"))(),
    "note\n" .. lines("input:1: in main chunk"))
  equal(debug.traceback("note", 1000), "note\nstack traceback:")
  check(debug.traceback(print) == print)
end)
