local max, min = math.maxinteger, math.mininteger

local function near(actual, expected)
  check(math.type(actual) == "float" and math.abs(actual - expected) < 1e-12, actual .. " is not near " .. expected)
end

case("floor and ceil give an integer when one fits", function()
  values(math.floor(-3.5), math.ceil(-3.5), math.floor(max), math.ceil(-0.5), math.floor(1e100), math.ceil(2 ^ 63))
    .are(-4, -3, max, 0, 1e100, 2 ^ 63)
end)

case("abs, min and max keep their argument's type", function()
  values(math.abs(-2), math.abs(-0.0), math.abs(min), math.max(1, 2.5, 2), math.min(1, 1.0), math.max(2.0, 2))
    .are(2, 0.0, min, 2.5, 1, 2.0)
  fails("math.max()", "bad argument #1 to 'max' (value expected)")
end)

case("fmod and modf truncate toward zero", function()
  values(math.fmod(-7, 3), math.fmod(7, -3), math.fmod(min, -1), math.fmod(5.5, 2)).are(-1, 1, 0, 1.5)
  fails("math.fmod(1, 0)", "bad argument #2 to 'fmod' (zero)")
  values(math.modf(5)).are(5, 0.0)
  values(math.modf(-1 / 0)).are(-1 / 0, 0.0)
  local whole, fraction = math.modf(-2.5)
  check(whole == -2 and fraction == -0.5)
end)

case("type, tointeger and ult inspect numbers", function()
  values(math.type(1), math.type(1.0), math.type("1")).are("integer", "float", nil)
  values(math.tointeger(3.0), math.tointeger(3.5), math.tointeger(2 ^ 63), math.tointeger({})).are(3, nil, nil, nil)
  values(math.ult(1, -1), math.ult(-1, 1), max + 1 == min, math.huge).are(true, false, true, 1 / 0)
end)

case("roots, logarithms and angles are right", function()
  values(math.sqrt(16), math.log(8, 2), math.log(1000, 10), math.exp(0), math.log(0)).are(4.0, 3.0, 3.0, 1.0, -1 / 0)
  near(math.log(81, 3), 4)
  near(math.log(math.exp(2)), 2)
  near(math.sin(math.pi / 6), 0.5)
  near(math.cos(math.rad(60)), 0.5)
  near(math.tan(math.atan(2)), 2)
  near(math.deg(math.asin(1) + math.acos(0)), 180)
  near(math.atan(1, -1), math.pi * 0.75)
end)

case("the functions that Debian keeps from Lua 5.2 exist", "pre-5.5", function()
  values(math.pow(2, 3), math.ldexp(0.75, 4), math.log10(100), math.frexp(12)).are(8.0, 12.0, 2.0, 0.75, 4)
  near(math.cosh(1) - math.sinh(1), math.exp(-1))
  near(math.tanh(1), math.sinh(1) / math.cosh(1))
  near(math.atan2(1, 0), math.pi / 2)
end)

case("random covers its range and no more", function()
  math.randomseed(1)
  local seen = {}
  for _ = 1, 200 do
    local fraction = math.random()
    check(fraction >= 0 and fraction < 1)
    seen[math.random(3)], seen[math.random(-2, -1)] = true, true
  end
  equal(seen, { true, true, true, [-1] = true, [-2] = true })
  matches(error_of("math.random(2, 1)"), "bad argument #%d to 'random' %(interval is empty%)$")
  fails("math.random(1, 2, 3)", "wrong number of arguments")
end)

case("a seed gives the numbers that it gives in stock Lua", function()
  math.randomseed(42)
  values(math.random(1000), math.random(1000), math.random(1000)).are(table.unpack(by_dialect({ 742, 50, 332 }, { 330, 691, 423 })))
end)
