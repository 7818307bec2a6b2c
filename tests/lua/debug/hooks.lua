-- marks: since-5.2
local load = loadstring or load

-- Runs source text in a coroutine under a hook, and returns what `describe` said about each event.
local function events_of(source, mask, describe, count)
  local thread, events = coroutine.create(assert(load(source))), {}
  debug.sethook(thread, function(event, line) events[#events + 1] = describe(event, line) end, mask, count)
  assert(coroutine.resume(thread))
  return events
end

local function lines_of(source)
  return events_of(source, "l", function(_, line) return line end)
end

case("a line hook fires on each new line and on each jump back", function()
  equal(lines_of("local a = 1\n\nlocal b = 2 b = 3\nreturn"), { 1, 3, 4 })
  equal(lines_of("for i = 1, 2 do\nlocal x = i\nend"), { 1, 2, 1, 2, 1, 3 })
  equal(lines_of("local n = 0\nwhile n < 2 do\nn = n + 1\nend"), { 1, 2, 3, 2, 3, 2, 4 })
  equal(lines_of("for i = 1, 3 do local x = i end"), by_dialect({ 1, 1, 1 }, { 1, 1, 1, 1 }))
  equal(lines_of("if type(1) == 1 then\nlocal a\nelse\nlocal b\nend"), { 1, 4, 5 })
end)

case("a line hook follows calls and does not repeat the calling line", function()
  equal(lines_of("local function f()\nreturn 1\nend\nlocal x = f() + 1\nreturn"), { 3, 4, 2, 5 })
end)

case("call and return hooks see builtins, and a tail call has no return of its own", function()
  equal(events_of("local function g() type(1) end local function f() return g() end f()", "cr", function(event)
    return event .. " " .. debug.getinfo(3, "S").what
  end), { "call main", "call Lua", "tail call Lua", "call C", "return C", "return Lua", "return main" })
end)

case("hooks see the values that a call transfers", "5.4", function()
  equal(events_of("local function f(a, b) return b, a, 3 end f(1, 2)", "cr", function()
    local info, moved = debug.getinfo(3, "r"), {}
    for i = 1, info.ntransfer do moved[i] = select(2, debug.getlocal(3, info.ftransfer + i - 1)) end
    return moved
  end), { {}, { 1, 2 }, { 2, 1, 3 }, {} })
end)

case("a count hook fires about once in that many instructions", function()
  local fired = #events_of("for i = 1, 2000 do end", "", tostring, 100)
  check(fired >= 19 and fired <= 22, "fired " .. fired)
end)

case("an error in a count hook ends an endless loop", function()
  for _, source in ipairs { "while true do end", "::l:: goto l", "local function f() return f() end f()" } do
    local thread = coroutine.create(load(source))
    debug.sethook(thread, function() error("enough", 0) end, "", 10000)
    values(coroutine.resume(thread)).are(false, "enough")
  end
end)

case("gethook returns the setting of its own thread", function()
  local thread = coroutine.create(print)
  debug.sethook(thread, print, "lrc", 7)
  values(debug.gethook(thread)).are(print, "crl", 7)
  equal(debug.gethook(), nil)
  debug.sethook(thread)
  equal(debug.gethook(thread), nil)
end)

case("a hook is not called for its own code, and is named as a hook", "since-5.3", function()
  equal(events_of("return", "l", function() return debug.getinfo(2, "n").namewhat end), { "hook" })
end)

case("a hook written in Lua cannot yield", function()
  local thread = coroutine.create(load("local x = 1"))
  debug.sethook(thread, coroutine.yield, "l")
  values(coroutine.resume(thread)).are(false, "attempt to yield across a C-call boundary")
end)
