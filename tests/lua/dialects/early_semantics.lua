-- marks: pre-5.3
-- The run-time rules in which Lua 5.1 and 5.2 differ from later dialects, and from each other.
local function yes() return true end

case("an error names the variable before its type", function()
  fails("local t = {} return t.a.b", "attempt to index field 'a' (a nil value)")
  fails("local s = 'a' return s + 1", "attempt to perform arithmetic on local 's' (a string value)")
  fails("absent()", "attempt to call global 'absent' (a nil value)")
  fails("return 1 + setmetatable({}, { __name = 'Point' })", "attempt to perform arithmetic on a table value")
  fails("for i = {}, {} do end", "'for' initial value must be a number")
  fails("local t = {} return setmetatable(t, { __index = t }).x", "loop in gettable")
  fails("local t = {} setmetatable(t, { __newindex = t }).x = 1", "loop in settable")
  equal(error_of(string.rep), ("bad argument #1 to '%s' (string expected, got no value)"):format(lua51 and "?" or "string.rep"))
end)

case("a function is known by its global name, and not by its module's", "5.2", function()
  local rep = string.rep
  package.loaded.hidden, string.rep = { rep = rep }, nil
  local message = error_of(rep)
  package.loaded.hidden, string.rep = nil, rep
  equal(message, "bad argument #1 to '?' (string expected, got no value)")
end)

case("strings convert as the C library has it", "not-luajit", function()
  values(tonumber("0x1p4"), "1e1" + 0, tonumber(" 7 "), tonumber("1e"), tonumber("")).are(16, 10, 7, nil, nil)
  equal(1 / tonumber("-0"), -math.huge)
  equal(tonumber("inf"), lua51 and math.huge or nil)
  equal(tonumber("1\0x"), lua51 and 1 or nil)
  equal(("abc"):sub(1.9, 2.9), "ab")
end)

case("__eq needs the same function on both sides", function()
  local a = setmetatable({}, { __eq = yes })
  equal(a == setmetatable({}, { __eq = yes }), true)
  equal(a == setmetatable({}, { __eq = function() return true end }), false)
  equal(a == {}, false)
end)

case("so does __lt, in 5.1", function()
  local a = setmetatable({}, { __lt = yes })
  equal(a <= setmetatable({}, { __lt = yes }), false)
  values(pcall(run "return function(a) return a < 1 end", a))
    .are(not lua51, lua51 and "input:1: attempt to compare table with number" or true)
end)

case("only a userdata has a __len, which gets nil as its second operand", "5.1", function()
  equal(#setmetatable({ 1 }, { __len = yes }), 1)
  local proxy = newproxy(true)
  getmetatable(proxy).__len = function(...) return { n = select("#", ...), ... } end
  equal(#proxy, { n = 2, proxy })
end)

case("only a userdata has a finalizer, which it may get after its metatable", "5.1", function()
  local log, weak = {}, setmetatable({}, { __mode = "k" })
  local function make()
    setmetatable({}, { __gc = function() log[#log + 1] = "table" end })
    local proxy = newproxy(true)
    getmetatable(proxy).__gc = function() log[#log + 1] = "userdata" end
    weak[newproxy(true)] = true
  end
  coroutine.wrap(make)()
  collectgarbage()
  equal(log, { "userdata" })
  equal(next(weak), nil)
end)

case("an object is finalized only once", function()
  local count, metatable = 0, {}
  function metatable.__gc(object)
    count = count + 1
    debug.setmetatable(object, metatable)
  end
  coroutine.wrap(function() debug.setmetatable(lua51 and newproxy() or {}, metatable) end)()
  for _ = 1, 4 do collectgarbage() end
  equal(count, 1)
end)

case("a value keeps its own weak key alive in 5.1 alone", function()
  local weak = setmetatable({}, { __mode = "k" })
  coroutine.wrap(function() local key = {} weak[key] = { key } end)()
  collectgarbage()
  equal(next(weak) ~= nil, lua51)
end)

case("a yield crosses pcall, a metamethod or an iterator only in 5.2", "not-luajit", function()
  local function pause() coroutine.yield("paused") end
  local function indirectly() pause() end
  for _, body in ipairs {
    function() error(select(2, pcall(indirectly)), 0) end,
    function() return setmetatable({}, { __index = indirectly }).x end,
    function() for _ in indirectly do end end,
  } do
    values(coroutine.resume(coroutine.create(body)))
      .are(lua52, lua52 and "paused" or "attempt to yield across metamethod/C-call boundary")
  end
  equal(coroutine.wrap(function() setmetatable({}, { __call = indirectly })() end)(), "paused")
end)

case("a vararg function has `arg`, which is nil if it uses `...`", "5.1 not-luajit", function()
  equal(run("return (function(first, ...) return arg end)(...)", 1, 2, nil), { 2, n = 2 })
  values(run("return (function(...) return arg, ... end)(...)", 1)).are(nil, 1)
end)

case("a thread's environment goes to its new threads and chunks", "5.1", function()
  local own = { x = "own" }
  local found = coroutine.wrap(function()
    setfenv(0, own)
    return { loadstring("return x")(), coroutine.wrap(function() return getfenv(0) == own end)(), getfenv(1) == own }
  end)()
  equal(found, { "own", true, false })
  check(getfenv(0) == _G)
end)

case("an environment is not an upvalue", "5.1", function()
  local kept = 1
  local function f() return kept, print end
  values(debug.getupvalue(f, 1)).are("kept", 1)
  equal(debug.getupvalue(f, 2), nil)
  equal(debug.getinfo(f, "u").nups, 1)
end)

case("a loaded function gets the globals only as its one upvalue", "5.2", function()
  local a, b = 1, 2
  values(load(string.dump(function() return a, b end))()).are(nil, nil)
  check(load(string.dump(function() return a end))() == _G)
end)

case("a native function has at most 8,000 values", "5.1", function()
  local list = {}
  for i = 1, 8000 do list[i] = i end
  equal(select("#", unpack(list, 1, 7997)), 7997)
  fails(function() unpack(list, 1, 7998) end, "too many results to unpack")
end)

case("a traceback shows tail calls, and leaves out the middle of a deep stack", "not-luajit", function()
  local function trace(source) return coroutine.wrap(run("return function() " .. source .. " end"))() end
  equal(trace "local function c() return (debug.traceback()) end local function b() return c() end return b()",
        "stack traceback:\n\tinput:1: in function <input:1>"
        .. (lua51 and ("\n\t(tail call): ?"):rep(2) or "\n\t(...tail calls...)"))
  local level = "\n\tinput:1: in function 'r'"
  equal(trace "local function r(n) return n == 0 and debug.traceback() or (r(n - 1)) end return (r(40))",
        "stack traceback:" .. level:rep(lua51 and 11 or 10) .. "\n\t..." .. level:rep(lua51 and 9 or 10)
        .. "\n\tinput:1: in function <input:1>")
end)

case("a hook hears of the end of each function that a tail call has replaced", "5.1 not-luajit", function()
  local events = {}
  local function c() end
  local function b() return c() end
  local function a() return b() end
  debug.sethook(function(event) events[#events + 1] = event end, "cr")
  a()
  debug.sethook()
  equal(events, { "return", "call", "call", "call", "return", "tail return", "tail return", "call" })
end)

case("a value from one of two paths is named for the last", "5.1 not-luajit", function()
  fails("local n = 1; (n == 0 and first or second)()", "attempt to call global 'second' (a nil value)")
  fails("(unset and first or second)()", "attempt to call global 'second' (a nil value)")
  fails("(unset or second)()", "attempt to call a nil value")
  fails("local unset; (unset or second)()", "attempt to call a nil value")
  fails("local n = 1; if n == 0 then first() else second() end", "attempt to call global 'second' (a nil value)")
  fails("for _ in pairs { 1 } do first() end", "attempt to call global 'first' (a nil value)")
end)

case("the length of a short list with holes follows from how stock Lua hashes doubles", function()
  local list = {}
  for i = 1, 8 do list[i] = select(i, 1, nil, 3, nil, 5, 6, nil, 8) end
  equal(#list, 8)
end)
