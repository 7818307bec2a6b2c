-- marks: pre-5.3
case("getinfo has the options of its dialect", "not-luajit", function()
  equal(debug.getinfo(function(_) return print end, "u"),
    in_51_else({ nups = 0 }, { nups = 1, nparams = 1, isvararg = false }))
  equal(pcall(debug.getinfo, 1, "t"), lua52)
  fails("debug.getinfo(1, 'r')", "bad argument #2 to 'getinfo' (invalid option)")
  fails("debug.getinfo({})", "bad argument #1 to 'getinfo' (function or level expected)")
end)

case("a tail call leaves a level, and has a return event", "5.1 not-luajit", function()
  local function describe() return (debug.getinfo(2)) end
  local function call_last() return describe() end
  equal(call_last(), { what = "tail", source = "=(tail call)", short_src = "(tail call)", name = "", namewhat = "",
    currentline = -1, linedefined = -1, lastlinedefined = -1, nups = 0 })
  local events = {}
  local function leaf() end
  local function branch() return leaf() end
  debug.sethook(function(event) events[#events + 1] = event end, "r")
  branch()
  debug.sethook()
  equal(events, { "return", "return", "tail return" })
end)

case("5.1 shows no parameters of an idle function, and no upvalues of a native one", "5.1 not-luajit", function()
  fails("debug.getlocal(print, 1)", "bad argument #1 to 'getlocal' (number expected, got function)")
  values(debug.getupvalue(("a"):gmatch "a", 1)).are()
  values(debug.setupvalue(newproxy, 1, 0)).are()
  equal(debug.setmetatable({}, nil), true)
end)

case("traceback returns a nil message only in 5.1", "not-luajit", function()
  equal(debug.traceback(nil, 100), in_51_else(nil, "stack traceback:"))
  equal(debug.traceback("a\0b", 100), in_51_else("a\0b", "a") .. "\nstack traceback:")
  matches(debug.traceback(), "^stack traceback:\n")
end)

case("a user value is a table or nil", "5.2", function()
  local file, value = io.tmpfile(), {}
  check(debug.getuservalue(debug.setuservalue(file, value)) == value)
  values(debug.getuservalue(debug.setuservalue(file))).are(nil)
  fails(function() debug.setuservalue(file, 1) end, "bad argument #2 to 'setuservalue' (table expected, got number)")
end)
