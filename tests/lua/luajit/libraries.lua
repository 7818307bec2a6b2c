-- marks: luajit
-- The standard functions in which LuaJIT differs from Lua 5.1, and `jit`, table.new and table.clear.
local format = string.format

case("a number halfway between two texts gets the larger", function()
  equal(format("%.0f %.0f %.2f %.1e %.2g %.0e %.0a", 0.5, 2.5, 0.125, 1.25, 0.125, 25, 1.5), "1 3 0.13 1.3e+00 0.13 3e+01 0x2p+0")
  equal(format("%.17g %.2f", 1.00000762939453125, 0.135), "1.0000076293945313 0.14")
  equal(1 / 0 .. " " .. -1 / 0 .. " " .. 0 / 0, "inf -inf nan")
  equal(12345678901234.5 .. " " .. 123456789012325, "12345678901235 1.2345678901233e+14")
  equal(format("%s %s %+f %5.1f %05f %a", 0 / 0, -(0 / 0), 0 / 0, 0 / 0, -1 / 0, 2 ^ -1074), "nan nan nan   nan  -inf 0x1p-1074")
end)

case("string.format takes any value as text, and C's 64-bit integers", function()
  equal(format("%d %u %x %5s|%q %q %p", -1LL, -1LL, -1, "a\0b", nil, "\r\0", 1), '-1 18446744073709551615 ffffffffffffffff   a\0b|"nil" "\\13\\0" NULL')
  equal(format("%x %x %x", 2 ^ 64, 2 ^ 64 + 4096, 1e308), "0 1000 8000000000000000")
  equal(error_of(format, "%5.3y", 1), "invalid option '%5.3y' to 'format'")
  equal(error_of(format, "%100d", 1), "invalid option '%100' to 'format'")
  equal(error_of(format, "%d"), "bad argument #2 to '?' (value expected)")
end)

case("strings convert as LuaJIT reads them", function()
  values(tonumber " -0b11 ", tonumber "-Infinity", tonumber "0x.8", tonumber("-10", 2), tonumber(3LL, 10)).are(-3, -1 / 0, 0.5, -2, 3)
  values(tonumber "1\0", tonumber "1LL", tonumber "nan(1)", tonumber "- 1").are(nil, nil, nil, nil)
end)

case("math.random has LuaJIT's sequence, in hot code too", function()
  equal(spawn "print(math.random(), math.random(10), math.random(5, 10))", "0.79420629243124\t7\t8\n")
  math.randomseed(12.5)
  equal(tostring(math.random()), "0.47697503497096")
  local fractions = {}
  math.randomseed(1)
  for i = 1, hot do fractions[i] = math.random() end
  math.randomseed(1)
  for i = 1, hot do equal(math.random(-3, 1000), math.floor(fractions[i] * 1004) - 3) end
end)

case("math.min and math.max give the later of two that are equal or unordered, in hot code too", function()
  local nan, minus_zero = 0 / 0, -1 / math.huge
  for i = 1, hot do
    values(math.max(i, nan), math.max(nan, i), math.min(i + 0.5, nan), math.min(nan, i + 0.5)).are(nan, i, nan, i + 0.5)
    values(math.max(0, minus_zero), math.min(minus_zero, 0)).are(minus_zero, 0)
  end
end)

case("string.find looks for special bytes after a zero too", function()
  values(("a\0b"):find "\0b").are(2, 3)
  values(("a\0b"):find "a\0.").are(1, 1)
end)

case("load takes text, a mode and an environment", function()
  equal(load("return x", "=input", "t", { x = 3 })(), 3)
  values(load("return", "=input", "b")).are(nil, "attempt to load chunk with wrong mode")
  check(#string.dump(case, true) < #string.dump(case))
end)

case("os.date passes flags on", function()
  local is_windows = package.config:sub(1, 1) == "\\"
  equal(os.date(is_windows and "!%#d.%m.%y" or "!%-d.%m.%Ey", 0), "1.01.70")
end)

case("pairs and ipairs ask a cdata, and no table", function()
  local function once() return function(_, key) if not key then return "key" end end end
  local object = require("ffi").metatype("struct {}", { __pairs = once, __ipairs = once })()
  values(pairs(object)(), ipairs(object)()).are("key", "key")
  equal(pairs(setmetatable({}, { __pairs = once })), next)
end)

case("table.new makes an empty table, and table.clear empties one", function()
  local new, clear = require "table.new", require "table.clear"
  values(table.new, table.clear).are(new, clear)
  values(next(new(100, 100)), #new(8, 0)).are(nil, 0)
  equal(error_of(new, 2 ^ 30, 0), "table overflow")
  local metatable = {}
  local t = setmetatable({ 1, 2, 3, x = 1, [0.5] = 2 }, metatable)
  for turn = 1, 3 do
    for i = 1, 20 * turn do t[i], t["k" .. i] = i, i end
    equal(#t, 20 * turn)
    clear(t)
    values(next(t), #t, t.x, getmetatable(t) == metatable).are(nil, 0, nil, true)
  end
end)

case("jit says which LuaJIT this is, and checks its arguments", function()
  values(_VERSION, jit.version:match "^LuaJIT 2%.1", jit.os, jit.arch).are("Lua 5.1", "LuaJIT 2.1", require("ffi").os, require("ffi").arch)
  local was_on = jit.status()
  jit.off()
  equal(jit.status(), false)
  if was_on then jit.on() end
  jit.off(case, true)
  jit.flush()
  equal(jit.status(), was_on)
  jit.opt.start(3, "+fold", "nocse", "hotloop=56")
  equal(error_of(jit.opt.start, "hotloop"), "unknown or malformed optimization flag 'hotloop'")
  equal(error_of(jit.on, 1), "bad argument #1 to '?' (function expected, got number)")
end)

case("LuaJIT's bytecode and introspection are refused with the reason", "perigee", function()
  matches(select(2, loadstring "\27LJ\2\2"), "cannot load incompatible bytecode %(Perigee does not read LuaJIT's own")
  for _, name in ipairs { "jit.util", "jit.dump", "jit.v", "jit.profile" } do
    matches(error_of(require, name), "module '" .. name .. "' is not available: it needs LuaJIT's bytecode and traces")
  end
  equal(string.dump(case):sub(1, 6), "\27LuaQ\129")
end)
