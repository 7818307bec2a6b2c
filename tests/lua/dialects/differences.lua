case("5.3 lacks what 5.4 added, and 5.4 lacks bit32", "pre-5.5", function()
  for _, added in ipairs { warn or false, coroutine.close or false, debug.setcstacklimit or false } do
    equal(added ~= false, lua54)
  end
  values(bit32 == nil, load("local x <const> = 1") ~= nil, (pcall(string.format, "%p", {}))).are(lua54, lua54, lua54)
  values(unpack, loadstring, setfenv, jit).are(nil, nil, nil, nil)
end)

case("arithmetic on numerals keeps integers in 5.4 and gives floats in 5.3", function()
  values("10" + 1, "7" // "2", -"2").are(by_dialect(11, 11.0), by_dialect(3, 3.0), by_dialect(-2, -2.0))
  equal(getmetatable("").__add ~= nil, lua54)
  fails("local s = 'a' return s + 1",
    by_dialect("attempt to add a 'string' with a 'number'", "attempt to perform arithmetic on a string value (local 's')"))
end)

case("bitwise operators convert numerals in 5.3 only", function()
  equal(pcall(run, "return '3' | 4"), not lua54)
end)

case("a zero step is an error in 5.4 only", function()
  values(pcall(load("for i = 1, 2, 0 do return 'ran' end return 'skipped'", "=input")))
    .are(not lua54, by_dialect("input:1: 'for' step is zero", "skipped"))
end)

case("an integer loop wraps around in 5.3", "5.3", function()
  local seen = {}
  for i = math.maxinteger, math.maxinteger do
    seen[#seen + 1] = i
    if #seen == 2 then break end
  end
  equal(seen, { math.maxinteger, math.mininteger })
end)

case("__lt stands in for a missing __le, also across a yield", "pre-5.5", function()
  local metatable = { __lt = function(a, b) return coroutine.yield(a[1] < b[1]) end }
  local step = coroutine.wrap(function() return setmetatable({ 1 }, metatable) <= setmetatable({ 2 }, metatable) end)
  equal(step(step()), true)
end)

case("only 5.3 honours __ipairs", function()
  local _, state = ipairs(setmetatable({}, { __ipairs = function() return next, "custom" end }))
  equal(state == "custom", not lua54)
end)

case("only 5.3's print calls the global tostring", function()
  values(spawn("tostring = function() return 'patched' end print(1)")).are(by_dialect("1\n", "patched\n"), 0)
end)

case("only 5.4's io.lines returns its file to be closed", function()
  equal(select("#", io.lines(temporary_file())), by_dialect(4, 1))
end)

case("only 5.4's gmatch takes a start", function()
  equal(("abc"):gmatch(".", 2)(), by_dialect("b", "a"))
end)

case("5.4 encodes up to 2^31 but decodes strictly; 5.3 stops at U+10FFFF and takes surrogates", function()
  values(load("return '\\u{110000}'") ~= nil, (pcall(utf8.char, 0x7FFFFFFF))).are(lua54, lua54)
  equal(utf8.len("\xED\xA0\x80"), by_dialect(nil, 1))
  equal(utf8.len("\xFD\xBF\xBF\xBF\xBF\xBF", 1, -1, true), by_dialect(1, nil))
end)

case("only 5.4 has collector modes, and random(0)", function()
  values(pcall(collectgarbage, "incremental"), (pcall(math.random, 0))).are(lua54, lua54)
end)

case("a label may repeat one of an enclosing block only in 5.3", function()
  equal(load("::l:: do ::l:: end") ~= nil, not lua54)
end)

case("a square is a product in 5.4, and whatever the C library's pow gives in 5.3", "posix", function()
  local two, differences = 2.0, 0
  for i = 100, 100 + hot do
    local x = 1 + i / 7919
    equal(x ^ 2, x ^ two)
    if x ^ 2 ~= x * x then differences = differences + 1 end
  end
  equal(differences == 0, lua54)
  equal((1 + 104 / 7919) ^ 2 == (1 + 104 / 7919) * (1 + 104 / 7919), lua54)
end)
