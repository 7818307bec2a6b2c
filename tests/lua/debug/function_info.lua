-- marks: since-5.1
local load = loadstring or load

case("getinfo describes a Lua function, a chunk and a builtin", "since-5.2", function()
  local chunk = load("local up\nreturn function(a, b, ...)\n  local c = up\n\n  return c\nend", "@dir/file.lua")
  equal(debug.getinfo(chunk(), "Su"), {
    source = "@dir/file.lua", short_src = "dir/file.lua", what = "Lua", linedefined = 2, lastlinedefined = 6,
    nups = 1, nparams = 2, isvararg = true,
  })
  equal(debug.getinfo(chunk(), "L").activelines, { [3] = true, [5] = true, [6] = true })
  equal(debug.getinfo(chunk, "S").what, "main")
  equal(debug.getinfo(print, "SlL"),
    { source = "=[C]", short_src = "[C]", what = "C", linedefined = -1, lastlinedefined = -1, currentline = -1 })
end)

case("getinfo names a running function after its call", "since-5.2", function()
  local function name() local info = debug.getinfo(1, "nt") return info.namewhat, info.name, info.istailcall end
  local t = { f = name }
  values(name()).are("local", "name", false)
  values(t.f()).are("field", "f", false)
  values(t:f()).are("method", "f", false)
  values(pcall(name)).are(true, "", nil, false)
  values((function() return name() end)()).are("", nil, true)
end)

case("levels count callers, builtins included, and end in nil", function()
  values(pcall(function()
    local info = debug.getinfo
    return info(0, "f").func == info, info(2, "f").func == pcall, info(1000)
  end)).are(true, true, true, nil)
end)

case("getinfo reads another thread", function()
  local thread = coroutine.create(load("\n\ncoroutine.yield()"))
  equal(debug.getinfo(thread, 0), nil)
  coroutine.resume(thread)
  values(debug.getinfo(thread, 1, "l").currentline, debug.getinfo(thread, 2)).are(3, nil)
end)

case("getinfo refuses an unknown option", function()
  fails("debug.getinfo(1, 'X')", "bad argument #2 to 'getinfo' (invalid option)")
end)

case("the registry holds the loaded modules", function()
  check(debug.getregistry()._LOADED == package.loaded)
end)

case("only a userdata has user values", "since-5.3", function()
  equal(debug.getuservalue({}), nil)
  if lua54 then
    equal(debug.setuservalue(io.stdin, "x", 5), nil)
  else
    equal(debug.getuservalue(debug.setuservalue(io.stdin, "x")), "x")
  end
  fails("debug.setuservalue({}, 1)", "bad argument #1 to 'setuservalue' (userdata expected, got table)")
end)

case("debug.debug runs lines from standard input until cont", "posix", function()
  values(spawn("debug.debug() io.write(x)", "printf 'x = 5\\ncont\\nx = 6\\n' | ")).are("lua_debug> lua_debug> 5", 0)
end)
