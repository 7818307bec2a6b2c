-- marks: since-5.2
case("type and tostring know every type", function()
  values(type(nil), type(true), type(1), type(""), type({}), type(print), type(io.stdin), type(coroutine.running()))
    .are("nil", "boolean", "number", "string", "table", "function", "userdata", "thread")
  values(tostring(nil), tostring(false)).are("nil", "false")
  for _, object in ipairs { {}, print, run, (coroutine.running()) } do
    matches(tostring(object), "^" .. type(object) .. ": 0x%x+$")
  end
  fails("type()", "bad argument #1 to 'type' (value expected)")
end)

case("select counts, and picks from either end", function()
  values(select("#"), select("#", nil, nil), select(-1, 1, 2)).are(0, 2, 2)
  values(select(2, "a", "b", "c")).are("b", "c")
  values(select(5, "a")).are()
  fails("select(0)", "bad argument #1 to 'select' (index out of range)")
  fails("select(-2, 1)", "bad argument #1 to 'select' (index out of range)")
end)

case("the raw functions pass metamethods by", function()
  local t = setmetatable({}, { __index = error, __newindex = error, __len = error, __eq = error })
  check(rawset(t, 1, "a") == t)
  values(rawget(t, 1), rawget(t, 2), rawlen(t), rawlen("abc"), rawequal(t, {}), rawequal(1, 1.0))
    .are("a", nil, 1, 3, false, true)
end)

case("ipairs stops at the first nil, and pairs returns next", "since-5.3 pre-5.5", function()
  local last
  for i in ipairs { 1, false, nil, 4 } do last = i end
  equal(last, 2)
  values(pairs(_G)).are(next, _G, nil)
  fails("for _ in pairs(nil) do end", "bad argument #1 to 'for iterator' (table expected, got nil)")
end)

case("setmetatable returns its table and takes only a table or nil", function()
  local t = {}
  check(setmetatable(t, t) == t and getmetatable(t) == t and getmetatable(setmetatable(t, nil)) == nil)
  matches(error_of("setmetatable({})"), "bad argument #2 to 'setmetatable' %(nil or table expected")
  check(getmetatable("").__index == string)
end)

case("print separates with tabs and ends the line", "since-5.3", function()
  values(spawn("print() print(1, nil, 2.0, 'a\\0b', setmetatable({}, { __tostring = function() return 'o' end }))"))
    .are("\n1\tnil\t2.0\ta\0b\to\n", 0)
end)
