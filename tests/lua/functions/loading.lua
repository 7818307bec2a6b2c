-- marks: since-5.2
case("load joins the pieces of a reader until nil or an empty string", function()
  local source, position = "return 'long' .. [[er]], 0x10", 0
  values(load(function() position = position + 1 return source:sub(position, position) end)()).are("longer", 16)
end)

case("load returns a reader's error", function()
  values(load(function() error("broken", 0) end) == nil).are(true)
  matches(select(2, load(function() return {} end)), "reader function must return a string")
end)

case("load honours its mode", function()
  values(load("return 1", "c", "b")).are(nil, "attempt to load a text chunk (mode is 'b')")
  values(load(string.dump(load("")), "c", "t")).are(nil, "attempt to load a binary chunk (mode is 't')")
end)

case("a chunk's name is shortened for messages", function()
  local function message(name, source) return error_of(load(source or "error('x')", name)) end
  equal(message(nil), [=[[string "error('x')"]:1: x]=])
  equal(message(nil, "\nerror('x')"), '[string "..."]:2: x')
  equal(message("@file.lua"), "file.lua:1: x")
  equal(message("=" .. ("n"):rep(80)), ("n"):rep(59) .. ":1: x")
  equal(message("@" .. ("d"):rep(80) .. "/f"), "..." .. ("d"):rep(54) .. "/f:1: x")
  equal(message(("s"):rep(80)), '[string "' .. ("s"):rep(45) .. '..."]:1: x')
end)

case("a dumped function loads with its constants and children, also when dumped again", "since-5.3", function()
  local original = load("local a = ... return (function() return a, 1.5, 1 << 40, ('x'):rep(2), nil, true end)()")
  for _, strip in ipairs { false, true } do
    local copy = load(string.dump(load(string.dump(original, strip)), strip))
    values(copy("a")).are("a", 1.5, 0x10000000000, "xx", nil, true)
  end
end)

case("a loaded function gets fresh upvalues, the first of them the globals", "since-5.3", function()
  local a, b = 1, 2
  local first, second = load(string.dump(function() return a, b end))()
  check(first == _G and second == nil)
end)

case("a stripped function has no names or lines", "since-5.3", function()
  local stripped = load(string.dump(load("local t; return t.x"), true))
  matches(error_of(stripped), "^%?:[-?]1?: attempt to index a nil value$")
end)

case("a chunk starts with the signature and version, and every truncation is refused", "since-5.3 pre-5.5", function()
  local chunk = string.dump(load("return 'a', 1.5", "=c"))
  equal(chunk:sub(1, 6), "\27Lua" .. by_dialect("\x54", "\x53") .. "\0")
  for length = 1, #chunk - 1 do matches(select(2, load(chunk:sub(1, length))), "truncated") end
end)

case("a builtin cannot be dumped", "pre-5.5", function()
  fails("string.dump(print)", "unable to dump given function")
end)

case("dofile and loadfile skip a byte-order mark and a first line that starts with a hash", function()
  values(dofile(temporary_file("\xEF\xBB\xBF#!/bin/lua\nreturn debug.getinfo(1).currentline, ..."))).are(2)
  equal(loadfile(temporary_file("return x"), "t", { x = 4 })(), 4)
  equal(dofile(temporary_file("#!lua\n" .. string.dump(load("return 5")))), 5)
end)

case("a missing file is a result of loadfile and an error of dofile", function()
  local name = temporary_file() .. ".absent"
  matches(select(2, loadfile(name)), "^cannot open " .. name:gsub("%p", "%%%0"))
  matches(error_of(dofile, name), "^cannot open ")
end)

case("chunks share the string that is their name, and keep it", "heavy since-5.3", function()
  local source, chunks = "return function() error('stop') end --" .. ("x"):rep(20000), {}
  local kept = { load(source)(), load("return function() end", "=" .. source)() }
  collectgarbage()
  local before = collectgarbage("count")
  for i = 1, 100 do chunks[i] = load(source) end
  collectgarbage()
  check(collectgarbage("count") - before < 200)

  source, chunks = nil, nil
  collectgarbage()
  equal(#debug.getinfo(kept[1], "S").source, 20038)
  equal(#debug.getinfo(kept[2], "S").source, 20039)
  equal(select(2, pcall(kept[1])), [[[string "return function() error('stop') end --xxxxxxx..."]:1: stop]])
  equal(#debug.getinfo(load(string.dump(kept[1])), "S").source, 20038)
end)
