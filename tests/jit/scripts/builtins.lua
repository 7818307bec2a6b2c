-- Builtins and metamethods that compiled code does by itself, when it later meets arguments of another kind.
local turns = hot * 8

-- A function that has often been called with these arguments.
local function warmed(body, ...)
  for _ = 1, turns do body(...) end
  return body
end

case("tonumber and tostring convert whatever comes", function()
  local convert = warmed(function(text) return tonumber(text) end, "12")
  values(convert "0x10", convert " 1e1 ", convert "ten", convert(3), convert {}).are(16, 10.0, nil, 3, nil)
  local show = warmed(function(value) return tostring(value) end, 12)
  local named = setmetatable({}, { __tostring = function() return "named" end })
  values(show(-0.0), show "text", show(nil), show(named)).are("-0.0", "text", "nil", "named")
end)

case("math.modf rounds toward zero, and math.type tells the kinds of number apart", function()
  local split = warmed(function(number) return math.modf(number) end, 2.5)
  values(split(-2.5)).are(-2, -0.5)
  values(split(-3.0)).are(-3, 0.0)
  values(split(1e100)).are(1e100, 0.0)
  values(split(-math.huge)).are(-math.huge, 0.0)
  values(split(7)).are(7, 0.0)
  local kind = warmed(function(value) return (math.type(value)) end, 1)
  values(kind(2), kind(2.0), kind "2").are("integer", "float", nil)
end)

case("math.atan takes one number or two, of either kind", function()
  local angle = warmed(function(y, x) return math.deg(math.atan(y, x)) end, 1, 1.0)
  values(angle(1, 1.0), angle(-1.0, 0), angle(0, -1), angle(1, nil), angle("1", 0)).are(45.0, -90.0, 180.0, 45.0, 90.0)
  equal(warmed(function(y) return math.atan(y) end, 2)(1), math.rad(45))
end)

case("table.unpack follows its list's length and holes", function()
  local spread = warmed(function(list) return select("#", table.unpack(list)), table.unpack(list) end, { 1, 2 })
  values(spread { 1, 2 }).are(2, 1, 2)
  values(spread { 1, nil, 3 }).are(lua55 and #{ 1, nil, 3 } or 3, table.unpack { 1, nil, 3 })  -- 5.5 has its own border
  values(spread {}).are(0)
  values(spread(setmetatable({ 1, 2 }, { __len = function() return 1 end }))).are(1, 1)
end)

case("table.pack counts its arguments, and table.unpack takes a range of them", function()
  local pack = warmed(function(a, b) return table.pack(a, 2, b) end, 1, 3)
  local packed = pack(nil, 4)
  values(packed.n, #packed, packed[1], packed[2], packed[3]).are(3, lua55 and #table.pack(nil, 2, 4) or 3, nil, 2, 4)
  packed = pack(1, nil)
  values(packed.n, #packed, packed[3]).are(3, 2, nil)
  local function through(first, last, ...) local t = table.pack(...); return table.unpack(t, first, last or t.n) end
  values(warmed(function(a) return through(2, nil, 1, a, 3) end, 2)(nil)).are(nil, 3)
  values(warmed(function(a) return through(2, 4, 1, a, 3) end, 2)(5)).are(5, 3, nil)
  values(warmed(function(a) return through(0, 1, a) end, 2)(5)).are(nil, 5)
  values(warmed(function(a) return through(2, nil, a) end, 2)(5)).are()
  values(warmed(function() return through(1) end)()).are()
end)

case("string.byte gives fewer bytes at the ends of its string", function()
  local three = warmed(function(text, at) return text:byte(at, at + 2) end, "abcd", 1)
  values(three("abcd", 2)).are(98, 99, 100)
  values(three("abcd", 3)).are(99, 100)
  values(three("abcd", 0)).are(97, 98)
  values(three("abcd", -3)).are(98, 99, 100)
end)

case("math.fmod and math.tointeger keep their edge cases", function()
  local remainder = warmed(function(a, b) return math.fmod(a, b) end, 7, 3)
  values(remainder(-7, 3), remainder(7, -3), remainder(math.mininteger, -1), remainder(-7.5, 2)).are(-1, 1, 0, -1.5)
  check(not pcall(remainder, 1, 0))
  local whole = warmed(function(number) return math.tointeger(number) end, 3.0)
  values(whole(-4.0), whole(0.5), whole(2 ^ 63), whole(5)).are(-4, nil, nil, 5)
end)

case("rawset, rawequal and next pass by metamethods", function()
  local meta = { __newindex = error, __eq = function() return true end, __index = error }
  local set = warmed(function(object, key) return rawset(object, key, 1) end, setmetatable({}, meta), "x")
  equal(next(set(setmetatable({}, meta), "y")), "y")
  check(not pcall(set, {}, nil))
  local one, other = setmetatable({}, meta), setmetatable({}, meta)
  local same = warmed(function(a, b) return rawequal(a, b) end, one, other)
  values(same(one, other), same(one, one), same(1, 1.0)).are(false, true, true)
  local first = warmed(function(list, key) return next(list, key) end, { 5 })
  values(first({ 5, 6 }, 1)).are(2, 6)
  values(first {}).are(nil)
  check(not pcall(first, {}, "absent"))
end)

case("__eq is asked only about two different tables", function()
  local calls = 0
  local meta = { __eq = function(a, b) calls = calls + 1 return a.n == b.n and 0 end }
  local one, twin, other = setmetatable({ n = 1 }, meta), setmetatable({ n = 1 }, meta), setmetatable({ n = 2 }, meta)
  local same = warmed(function(a, b) return a == b end, one, twin)
  values(same(one, one), same(one, 1), calls).are(true, false, turns)
  values(same(one, other), same({ n = 1 }, one), same({}, {}), calls).are(false, true, false, turns + 2)
end)

case("a list of results reaches every kind of caller", function()
  -- Too large to be inlined.
  local padding = ("if n == -1 then n = 0 end n = n + 0 "):rep(60)
  for count, results in pairs { [0] = "", "n", "n, 'b'", "n, 'b', {}, nil, 2.5" } do
    local give = load("return function(n) " .. padding .. " return " .. results .. " end")()
    local size = count == 3 and 5 or count
    for turn = 1, turns do select("#", give(turn)) end
    equal(select("#", give(7)), size)
    local a, b, _, _, e, f = give(7)
    equal({ a, b, e, f }, { size > 0 and 7 or nil, size > 1 and "b" or nil, size > 4 and 2.5 or nil })
    equal((give(7)), a)
    equal(select("#", pcall(give, 7)), size + 1)
    equal(select("#", coroutine.wrap(give)(7)), size)
    equal(setmetatable({}, { __index = function(_, key) return give(key) end })[7], a)
  end
end)

case("string.rep gives any length", function()
  local times = warmed(function(text, count) return (text:rep(count)) end, "ab", 3)
  values(times("ab", 1), times("ab", 0), times("ab", -1), times("", 1000), times("ab", 2.0)).are("ab", "", "", "", "abab")
  values(#times("ab", 20), #times("ab", 128), #times("ab", 129), #times("ab", 1e5)).are(40, 256, 258, 200000)
  check(not pcall(times, "ab", math.maxinteger))
end)
