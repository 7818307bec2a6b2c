-- marks: luajit
-- The syntax and the run-time rules in which LuaJIT differs from Lua 5.1.

case("goto is a statement, and elsewhere a name", function()
  equal(run "local s = '' for i = 1, 3 do if i == 2 then goto skip end s = s .. i ::skip:: end return s", "13")
  values(run "local goto = { goto = 1 } goto.goto = 2 return goto.goto").are(2)
  equal(run "local t, i = {}, 1 ::a:: local x = i t[i] = function() return x end i = i + 1 if i < 3 then goto a end return t[1]()", 1)
end)

case("a faulty jump is reported on its own line", function()
  equal(error_of "goto nowhere\n\nx = 1", "input:1: undefined label 'nowhere'")
  equal(error_of "do\nbreak\nend\n", "input:2: no loop to break")
  equal(error_of "goto l\nlocal a\n::l:: print(a)", "input:1: <goto l> jumps into the scope of local 'a'")
  equal(error_of "::l:: ::l::", "input:1: duplicate label 'l'")
  equal(error_of "x = 1;;", "input:1: unexpected symbol near ';'")
end)

case("numerals may be binary, hexadecimal fractions and C numbers", function()
  values(0b101, 0x.8p1, 0xe+9).are(5, 1, 23)
  equal(("%s %s %s %s %s"):format(0xffffffffffffffffLL, 1llu, -1ULL, 1.5e1i, -2i), "-1LL 1ULL 18446744073709551615ULL 0+15i 0-2i")
  for _, numeral in ipairs { "1L", "1.0LL", "1e3LL", "0b2", "1LLi", "18446744073709551616ULL", "1_0" } do
    fails("return " .. numeral, ("malformed number near '%s'"):format(numeral))
  end
end)

case("equal bits make different literals of different types", function()
  equal(("%s %s %s"):format(unpack { 0LL, 0ULL, 0i }), "0LL 0ULL 0+0i")
end)

case("a C literal outlives collections, and a chunk holds it", function()
  local function literal() return 0x123456789abcdefLL, 2i end
  for _, each in ipairs { literal, loadstring(string.dump(literal)), loadstring(string.dump(literal, true)) } do
    each()
    collectgarbage()
    equal(("%x %s"):format(each()), "123456789abcdef 0+2i")
  end
end)

case("names, escapes and the start of a source follow LuaJIT", function()
  equal(run "local größe = '\\x41\\z  \\u{20ac}' return größe", "A€")
  equal(run "\239\187\191#!/bin/sh\nreturn 1", 1)
  fails([[return 'a\u{d800}']], "invalid escape sequence near ''a'")
  fails([[return 'a\256']], "invalid escape sequence near ''a'")
  equal(run "return (function(...) return arg end)(1)", arg)
end)

case("a cdata is compared with values of any type, in hot code too", function()
  local ffi = require "ffi"
  local subjects = { ffi.cast("void *", 0), 1LL, 1, "a", false, io.stdout, ffi.cast("void *", 8) }
  local expected = { "n cdata", "1L cdata", "1L number", "a string", " boolean", " userdata", " cdata" }
  local one = 1LL
  for turn = 0, hot do
    local index = turn % #subjects + 1
    local x = subjects[index]
    local found = (x == nil and "n" or "") .. (x == 1 and "1" or "") .. (x == "a" and "a" or "") .. (one == x and "L" or "")
    equal(found .. " " .. type(x), expected[index])
  end
  values(1LL < 2, 3 <= 2ULL, ffi.typeof(1LL) == ffi.typeof "int64_t", ffi.typeof(1LL) == ffi.typeof "int").are(true, false, true, false)
end)

case("a ctype equals only itself, in hot code too", function()
  local typeof = require("ffi").typeof
  local types = { typeof "int", typeof "struct { int x; }" }
  for turn = 1, hot do equal(types[turn % 2 + 1] == types[1], turn % 2 == 0) end
end)

case("code that got hot before there was any cdata compares one rightly", function()
  local output = spawn(([[
    local function is_nil(x) return x == nil end
    for i = 1, %d do is_nil(io.stdout) is_nil(i) end
    print(is_nil(require("ffi").cast("void *", 0)))]]):format(hot))
  equal(output, "true\n")
end)

case("a numeric for starts exactly at its first value, and a zero step counts up", function()
  for x = 0.1, 1, 1e17 do equal(x, 0.1) end
  local turns = 0
  for _ = 2, 1, 0 do error "it must not run" end
  for _ = 1, 2, 0 do
    turns = turns + 1
    if turns == hot then break end
  end
  equal(turns, hot)
end)

case("a field with the key of an earlier list item replaces it", function()
  local x = "late"
  values({ false, [1] = true }, { [1] = true, false }, { 1, 2, 3, [2] = x:upper(), [1.5] = x, 4 }).are({ true }, { false }, { 1, "LATE", 3, 4, [1.5] = x })
end)

case("a key of minus zero loses its sign", function()
  equal(next { [-1 / math.huge] = true }, 0)
end)

case("a yield crosses pcall, metamethods, iterators, tostring and foreach", function()
  local yield = coroutine.yield
  local object = setmetatable({}, { __index = function() return yield(2) end, __tostring = function() return yield(4) end })
  local resume = coroutine.wrap(function()
    pcall(yield, 1)
    local _ = object.x
    for _ in function() yield(3) end do end
    tostring(object)
    table.foreachi({ 5 }, function(_, item) yield(item) end)
    return table.foreach({ x = 6 }, function(_, item) return yield(item) end)
  end)
  for expected = 1, 6 do equal(resume(), expected) end
  equal(resume "verdict", "verdict")
  fails(coroutine.wrap(function() table.sort({ 1, 2 }, yield) end), "attempt to yield across C-call boundary")
end)

case("a tail call leaves no level, even that of a builtin", function()
  equal(error_of "local function f() return error('x') end\nf()", "input:2: x")
  equal(error_of "local function f() return string.rep() end\nf()", "input:2: bad argument #1 to 'f' (string expected, got no value)")
  local trace = run "local function f() return (debug.traceback()) end local function g() return f() end return (g())"
  matches(trace, "^stack traceback:\n\tinput:1: in function 'g'\n\tinput:1: in function 'run'")
end)

case("only a field with a constant name is named", function()
  fails("local t, k = {}, 'x' return t[k] + 1", "attempt to perform arithmetic on a nil value")
  fails("local t = {} return t.x + 1", "attempt to perform arithmetic on field 'x' (a nil value)")
end)

case("a traceback names a metamethod, but no operator of a cdata", function()
  matches(setmetatable({}, { __index = function() return (debug.traceback()) end }).x, "in function '__index'")
  check(not select(2, xpcall(function() return (1LL).x end, debug.traceback)):find "__index")
  fails("return math.floor(1LL) + 1", "bad argument #1 to 'floor' (number expected, got cdata)")
end)
