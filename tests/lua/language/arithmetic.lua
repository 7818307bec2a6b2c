local max, min, huge = math.maxinteger, math.mininteger, math.huge
local nan = 0 / 0

-- The compiler and the VM treat constants and variables differently, so each operand comes in both forms.
local function gives(left, operator, right, expected)
  local a, b = run(("return %s, %s"):format(left, right))
  for _, x in ipairs { "a", "(" .. left .. ")" } do
    for _, y in ipairs { "b", "(" .. right .. ")" } do
      equal(run(("local a, b = ... return %s %s %s"):format(x, operator, y), a, b), expected)
    end
  end
end

case("integers stay integers and wrap around", function()
  gives("2", "+", "3", 5)
  gives("0x7fffffffffffffff", "+", "1", min)
  gives("0x8000000000000000", "-", "1", max)
  gives("0x7fffffffffffffff", "*", "2", -2)
  gives("5", "-", "-128", 133)
  equal(-min, min)
end)

case("one float makes the result a float", function()
  gives("2", "+", "3.0", 5.0)
  gives("2.5", "*", "2", 5.0)
  gives("0.0", "*", "-1", -0.0)
  gives("0x7fffffffffffffff", "+", "0.0", 2.0 ^ 63)
end)

case("division and power always give floats", function()
  gives("6", "/", "3", 2.0)
  gives("-1", "/", "0", -huge)
  gives("0", "/", "0", nan)
  gives("2", "^", "10", 1024.0)
  gives("9", "^", "0.5", 3.0)
  gives("-3", "^", "2", 9.0)
  gives("-8", "^", "0.5", nan)
end)

case("floor division rounds toward minus infinity", function()
  gives("7", "//", "2", 3)
  gives("-7", "//", "2", -4)
  gives("7", "//", "-2", -4)
  gives("-8", "//", "4", -2)
  gives("-7.5", "//", "2", -4.0)
  gives("1", "//", "0.0", huge)
  gives("0x8000000000000000", "//", "-1", min)
end)

case("a remainder has the sign of the divisor", function()
  gives("7", "%", "3", 1)
  gives("-7", "%", "3", 2)
  gives("7", "%", "-3", -2)
  gives("-7", "%", "8", 1)
  gives("-5.5", "%", "2", 0.5)
  gives("5.5", "%", "-2", -0.5)
  gives("0x8000000000000000", "%", "-1", 0)
  gives("1", "%", "1/0", 1.0)
  gives("-1", "%", "1/0", huge)
  gives("1", "%", "0.0", nan)
end)

case("a float remainder is exact, however large the quotient", function()
  gives("2^53", "%", "3", 2.0)
  gives("-2^53", "%", "3", 1.0)
  gives("2^52 + 1", "%", "2", 1.0)
  gives("2^63", "%", "2^10", 0.0)
  gives("-2^62", "%", "2^10", -0.0)
  gives("0.3", "%", "0.1", math.fmod(0.3, 0.1))
  gives("1e308", "%", "1e-308", math.fmod(1e308, 1e-308))
end)

case("only in 5.3 does a remainder keep its sign when its product with the divisor underflows", function()
  gives("-5e-324", "%", "0.1", by_dialect(0.1, -5e-324))
  gives("5e-324", "%", "-0.1", by_dialect(-0.1, 5e-324))
end)

case("an integer divided by zero is an error", function()
  fails("return 1 // 0", "attempt to divide by zero")
  fails("local z = 0 return 1 % z", "attempt to perform 'n%0'")
end)

case("bitwise operators work on all 64 bits and accept whole floats", function()
  gives("0xF0", "&", "0x3C", 0x30)
  gives("0xF0", "|", "15.0", 0xFF)
  gives("-1", "~", "1", -2)
  values(~0, ~5.0).are(-1, -6)
  fails("return 1.5 | 0", "number has no integer representation")
  fails("return 2^63 | 0", "number has no integer representation")
end)

case("shifts are logical, reverse when negative, and give zero from 64 places", function()
  gives("1", "<<", "63", min)
  gives("-1", ">>", "1", max)
  gives("8", "<<", "-2", 2)
  gives("8", ">>", "-2", 32)
  gives("-1", "<<", "64", 0)
  gives("-1", ">>", "64", 0)
  gives("-1", ">>", "0x8000000000000000", 0)
end)

case("integers and floats compare by exact value", function()
  gives("1", "==", "1.0", true)
  gives("9007199254740993", "==", "2^53", false)
  gives("9007199254740993", ">", "2^53", true)
  gives("0x7fffffffffffffff", "<", "2^63", true)
  gives("0x8000000000000000", "<=", "-2^63", true)
  gives("0x8000000000000000", "<", "-2^63", false)
  gives("1", "<", "1.5", true)
  gives("0.0", "==", "-0.0", true)
end)

case("NaN is in no order with anything", function()
  for _, operator in ipairs { "==", "<", "<=", ">", ">=" } do
    gives("0/0", operator, "1", false)
    gives("1.0", operator, "0/0", false)
    equal(run("local n = ... if not (n " .. operator .. " n) then return 'no' end", nan), "no")
  end
  gives("0/0", "~=", "0/0", true)
end)

case("strings compare by bytes, zeros included, and never equal numbers", function()
  check("a" < "b" and "a" < "ab" and "" < "a" and "Z" < "a" and "a\0b" < "a\0c" and "a" < "a\0" and "z" < "\xe9")
  check("10" < "9" and "a" <= "a" and "1" ~= 1)
end)

case("operators have the manual's precedence and associativity", function()
  values(2 ^ 3 ^ 2, -2 ^ 2, 2 ^ -1, 1 + 2 * 3, 7 - 2 - 1, 1 << 2 + 1, 1 | 6 & 3 ~ 8).are(512.0, -4.0, 0.5, 7, 4, 8, 11)
  values(1 .. 2 + 3, not 1 == 2, 1 < 2 == true, #"ab" + 1, nil and 1 or 2).are("15", false, true, 3, 2)
end)

case("numbers print as stock Lua prints them", "pre-5.5", function()
  local texts = {
    { 1.0, "1.0" }, { -0.0, "-0.0" }, { 0.1, "0.1" }, { 1 / 3, "0.33333333333333" }, { 1e14, "1e+14" },
    { 1e13, "10000000000000.0" }, { 2 ^ 63, "9.2233720368548e+18" }, { 1e-5, "1e-05" }, { huge, "inf" },
    { -huge, "-inf" }, { min, "-9223372036854775808" }, { math.abs(nan), "nan" }, { -math.abs(nan), "-nan" },
  }
  for _, pair in ipairs(texts) do values(tostring(pair[1]), pair[1] .. "").are(pair[2], pair[2]) end
end)
