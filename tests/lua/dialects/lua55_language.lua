-- marks: 5.5
case("a global declaration ends the default, in its scope", function()
  equal(error_of("global a; a = 1; b = 2"), "input:1: variable 'b' not declared")
  equal(error_of("global a; return function() return b end"), "input:1: variable 'b' not declared")
  equal(run("do global a end return undefined_name"), nil)
  equal(run("global *; global a; return undefined_name"), nil)
  equal(run("local x = 1; global x; return x"), nil)
  equal(run("global x; local x = 1; return x"), 1)
  equal(error_of("global _ENV, a; a = 1"), "input:1: _ENV is global when accessing variable 'a'")
end)

case("a constant global can be read and not assigned", function()
  equal(run("global <const> *; return math.pi"), math.pi)
  equal(error_of("global <const> *; a = 1"), "input:1: attempt to assign to const variable 'a'")
  equal(error_of("global a <const>, b; b = 1\nfunction a() end"), "input:2: attempt to assign to const variable 'a'")
  equal(run("local _ENV = { t = {} }; global <const> t; t.x = 2; return t.x"), 2)
  equal(error_of("global <close> a"), "input:1: global variables cannot be to-be-closed")
end)

case("a declaration with values defines globals that are still nil", function()
  equal(run("local _ENV = {}; global <const> a, b, c = 1, 2; return _ENV"), { a = 1, b = 2 })
  equal(run("local _ENV = {}; local a = 5; global a = a + 1; return a"), 6)
  equal(run("local _ENV = {}; global function f(n) return n == 0 and 0 or n + f(n - 1) end; return f(4)"), 10)
  equal(error_of("local _ENV = { b = false }\nglobal a, b = 1, 2"), "input:2: global 'b' already defined")
  equal(error_of("global function print() end"), "input:1: global 'print' already defined")
end)

case("'global' is still a name", function()
  equal(run("local global = { x = 1 }; global.x = global.x + 1; return global.x"), 2)
end)

case("an attribute before a list of locals is for all of them", function()
  equal(error_of("local <const> a, b = {}, {}; b = 1"), "input:1: attempt to assign to const variable 'b'")
  equal(error_of("local <close> a, b"), "input:1: multiple to-be-closed variables in local list")
end)

case("a vararg table has the extra arguments and their number", function()
  local read = run("return function(key, ...t) return t[key] end")
  for _ = 1, hot do read(2, "a", "b") end
  values(read(1, "a", "b"), read(2.0, "a", "b"), read("n", nil, nil), read(0, 1), read(3, 1, 2), read("m", 1), read(nil))
    .are("a", "b", 2, nil, nil, nil, nil)
  equal(run("return (function(...t) return t end)(1, nil, 3)"), { 1, nil, 3, n = 3 })
  equal(run("return (function(...t) return function() return t.n end end)(nil, nil)()"), 2)
end)

case("'...' follows the changes of its table", function()
  values(run("return (function(...t) t[1], t.n = 'x', 3 return ... end)(1, 2)")).are("x", 2, nil)
  equal(error_of("return (function(...t) t.n = 1.0 return ... end)()"), "input:1: vararg table has no proper 'n'")
  equal(error_of("return function(...t) t = {} end"), "input:1: attempt to assign to const variable 't'")
end)

case("a vararg table that is only indexed is not made", "heavy", function()
  local sum = run("return function(...t) local s = 0 for i = 1, t.n do s = s + t[i] end return s end")
  sum(1)
  collectgarbage("stop")
  local before, total = collectgarbage("count"), 0
  for _ = 1, 10000 do total = total + sum(1, 2, 3) end
  local grown = collectgarbage("count") - before
  collectgarbage("restart")
  equal(total, 60000)
  check(grown < 100, grown)
end)

case("the first variable of a loop is constant", function()
  equal(error_of("for i = 1, 2 do i = 3 end"), "input:1: attempt to assign to const variable 'i'")
  equal(error_of("for k, v in next, {} do v = 1 k = 2 end"), "input:1: attempt to assign to const variable 'k'")
  local kept = {}
  for i = 10, 1, -4 do kept[#kept + 1] = function() return i end end
  for i in ipairs { 0, 0 } do kept[#kept + 1] = function() return i end end
  for i, get in ipairs(kept) do kept[i] = get() end
  equal(kept, { 10, 6, 2, 1, 2 })
end)

case("the debug library sees the registers of loops and of varargs", function()
  local function names()
    local found = {}
    for index = 1, 20 do found[index] = debug.getlocal(2, index) end
    return table.concat(found, ",", 1, 9)
  end
  local function inside(...) for i = 1, 1 do for k in next, { 1 } do local last = 0 return (names()) end end end
  equal(inside(), "(vararg table),(for state),(for state),i,(for state),(for state),(for state),k,last")
end)

case("jumps are refused in other words", function()
  equal(error_of("break"), "input:1: break outside loop near 'break'")
  equal(error_of("goto l; global *; ::l:: x = 1"), "input:1: <goto l> at line 1 jumps into the scope of '*'")
  matches(error_of("f(" .. ("1, "):rep(300) .. "1)"), "too many registers %(limit is 255%) in main function")
end)

case("a chain of __call has at most 15 objects, which count as extra arguments", function()
  local callee = function(...) return select("#", ...), debug.getinfo(1, "t").extraargs end
  for _ = 1, 15 do callee = setmetatable({}, { __call = callee }) end
  values(callee("last")).are(16, 15)
  fails(function() setmetatable({}, { __call = callee })() end, "'__call' chain too long")
  local repeater = setmetatable({}, { __call = string.rep })
  fails(function() repeater(1) end, "bad extra argument #1 to 'repeater' (string expected, got table)")
  fails(function() local rep = string.rep rep(repeater, 1) end, "bad argument #1 to 'rep' (string expected, got table)")
end)

case("an error is never nil, and __close gets one only if there is one", function()
  values(pcall(error)).are(false, "<no error object>")
  values(xpcall(error, function() end, "lost")).are(false, "<no error object>")
  values(coroutine.resume(coroutine.create(error))).are(false, "<no error object>")
  local counts = {}
  local closer = setmetatable({}, { __close = function(...) counts[#counts + 1] = select("#", ...) end })
  run("local c <close> = ...", closer)
  pcall(run, "local c <close> = ... error('x')", closer)
  equal(counts, { 1, 2 })
end)

case("__lt does not stand in for __le", function()
  local object = setmetatable({}, { __lt = function() return true end })
  fails(function() return object <= object end, "attempt to compare two table values")
end)

case("a traceback prefers the name of the call, and stripped code has no position", function()
  matches(select(2, xpcall(run, debug.traceback, "string.rep()")), "%[C%]: in field 'rep'")
  equal(error_of(load(string.dump(function() return {} + 1 end, true))), "?:?: attempt to perform arithmetic on a table value")
end)

case("a function with a vararg table returns its results to hot code", function()
  local function f(_, ...t)
    t.n = t.n + 1
    return t.n, t[2], select("#", ...)
  end
  for i = 1, hot * 8 do
    local results = table.pack(nil, nil, f(1, 2, 3, 4, 5, 6, 7, 8, 9, i))
    if results[3] ~= 10 or results[4] ~= 3 or results[5] ~= 10 then error("wrong in turn " .. i) end
  end
  values(f(1, 2, 3)).are(3, 3, 3)
end)
