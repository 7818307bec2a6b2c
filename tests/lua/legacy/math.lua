-- marks: pre-5.3
local minus_zero = -1 / math.huge

-- The results of a function once it has been compiled, which have to be those that it gave at first.
local function when_hot(compute, ...)
  local first, last = { compute(...) }, nil
  for _ = 1, hot do last = { compute(...) } end
  equal(last, first)
  return values(unpack(last))
end

case("rounding and remainders keep the sign of a zero", function()
  when_hot(function(x) return math.floor(x), math.abs(x), math.ceil(x - 0.5) end, minus_zero)
    .are(minus_zero, 0, minus_zero)
  when_hot(function(x) return math.fmod(x, 2), math.fmod(-x, 3) end, -4).are(minus_zero, 1)
  when_hot(function(x) return math.fmod(x, 0) end, 1).are(0 / 0)
  when_hot(function(x) return math.modf(x) end, -3).are(-3, minus_zero)
  when_hot(function(x) return math.modf(x) end, -0.5).are(minus_zero, -0.5)
  when_hot(function(x) return math.floor(x) + 1 - x, math.ceil(x) + 1 - x end, 2 ^ 53).are(0, 0)
end)

case("atan has one argument, and log a base only in 5.2", "not-luajit", function()
  when_hot(function(x) return math.atan(x, 2), math.atan2(x, 0) end, 1).are(math.pi / 4, math.pi / 2)
  when_hot(function(x) return math.log(x, 2) end, 2 ^ 29).are(math.log(2 ^ 29) / in_51_else(1, math.log(2)))
  fails("math.atan2(1)", "bad argument #2 to 'atan2' (number expected, got no value)")
  for angle = 1, 100 do equal(math.deg(angle), angle / (math.pi / 180)) end
end)

case("max and min take only numbers and numerals", "not-luajit", function()
  values(math.max("1", "10", 2), math.min("3", 4), math.max(1, 0 / 0)).are(10, 3, 1)
  fails("math.max()", "bad argument #1 to 'max' (number expected, got no value)")
  fails("math.min(1, {})", "bad argument #2 to 'min' (number expected, got table)")
end)

case("random gives the C library's sequence", "not-luajit", function()
  equal(spawn "print(math.random(), math.random(10), math.random(5, 100))", "0.84018771715471\t4\t80\n")
  math.randomseed(42)
  equal({ math.random(1000), math.random(1000) }, in_51_else({ 34, 330 }, { 330, 691 }))
  math.randomseed(43.5)
  equal(math.random(), in_51_else(0.39214900340519332, 0.6546126439490414))
  fails("math.random(0)", "bad argument #1 to 'random' (interval is empty)")
  fails("math.random(2, 1)", "bad argument #2 to 'random' (interval is empty)")
end)

case("compiled code draws the same numbers as the builtin", function()
  math.randomseed(7)
  local drawn = {}
  for index = 1, hot do drawn[index] = math.random(-5, 1000) + math.random(9) end
  math.randomseed(7)
  local mismatches = 0
  for index = 1, hot do
    local expected = math.floor(math.random() * 1006) - 5 + math.floor(math.random() * 9) + 1
    if drawn[index] ~= expected then mismatches = mismatches + 1 end
  end
  equal(mismatches, 0)
end)

case("the bounds of random are ints in 5.1, and any numbers in 5.2", "not-luajit", function()
  math.randomseed(1)
  equal({ math.random(1.5), math.random(1.5, 3.5) }, in_51_else({ 1, 2 }, { 1, 3.5 }))
  equal(pcall(math.random, 2 ^ 40), lua52)
end)

case("random stays in an interval that is wider than an int", "perigee", function()
  for _ = 1, 100 do check(math.random(0, 2 ^ 31 - 1) >= 0) end
end)

case("bit32 rounds its operands, and truncates its counts", "5.2", function()
  values(bit32.band(-1), bit32.bor(1.5), bit32.bor(2.5), bit32.bor(-1.5), bit32.bor(2 ^ 32 + 5), bit32.bor "3")
    .are(2 ^ 32 - 1, 2, 2, 2 ^ 32 - 2, 5, 3)
  values(bit32.lshift(1, 1.9), bit32.lrotate(1, -1.5), bit32.extract(255, 2 ^ 32 + 1, 2)).are(2, 2 ^ 31, 3)
end)
