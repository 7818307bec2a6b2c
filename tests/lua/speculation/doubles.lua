-- marks: pre-5.3
-- Whole doubles are held as integers, and nothing may show it. Each function meets its edges cold, and again once it
-- has been compiled for small whole numbers.
local largest = 9007199254740991  -- 2^53 - 1
local minus_zero = -1 / math.huge

-- Each row is two arguments and the result.
local function check_rows(source, rows)
  local f = run("return function(a, b) return " .. source .. " end")
  for _, row in ipairs(rows) do equal({ source, row, (f(row[1], row[2])) }, { source, row, row[3] }) end
  for _, row in ipairs(rows) do
    local fresh = run("return function(a, b) return " .. source .. " end")
    for i = 1, hot do fresh(i % 50 + 1, i % 7 + 1) end
    for _ = 1, 300 do equal({ source, row, (fresh(row[1], row[2])) }, { source, row, row[3] }) end
  end
end

case("a sum past 2^53 rounds", function()
  check_rows("a + b + 1 - a", { { largest, 1, 1 }, { largest - 2, 1, 2 }, { -largest, -2, 0 } })
  check_rows("a - b - 1 - a", { { -largest, 1, -1 }, { largest, -2, 0 } })
  check_rows("a + 2 - a", { { largest, 0, 1 }, { largest - 2, 0, 2 } })
  check_rows("a - 2 - a", { { -largest, 0, -1 } })
end)

case("a product rounds, and zero times a negative number is minus zero", function()
  check_rows("a * b % 2", { { 94906267, 94906267, 0 }, { 94906265, 94906265, 1 }, { 4294967297, 4294967297, 0 } })
  check_rows("a * b", { { 0, -3, minus_zero }, { -3, 0, minus_zero }, { 0, 0, 0 }, { -3, -4, 12 } })
  check_rows("a * 3 % 2", { { 3002399751580331, 0, 0 }, { 3002399751580329, 0, 1 } })
  check_rows("a * -2", { { 0, 0, minus_zero } })
  check_rows("a * 0", { { -5, 0, minus_zero }, { 5, 0, 0 } })
  check_rows("-a", { { 0, 0, minus_zero }, { minus_zero, 0, 0 } })
  check_rows("a - 0", { { minus_zero, 0, minus_zero } })
end)

case("modulo is a - floor(a / b) * b, with its rounding", function()
  check_rows("a % b", { { 5, 0, 0 / 0 }, { -7, 3, 2 }, { 7, -3, -2 }, { 7, -1, 0 }, { 5, math.huge, 0 / 0 }, { -largest, 3, 1 } })
  check_rows("a % 3", { { -largest, 0, 1 }, { largest, 0, 1 }, { 1e17, 0, 0 } })
  check_rows("a % 2 ^ 32", { { -1, 0, 4294967295 }, { 2 ^ 60 + 256, 0, 256 } })
  check_rows("math.fmod(a, b)", { { 1e17, 3, 1 }, { -4, 2, minus_zero } })
end)

case("rounding keeps minus zero, and gives no integer past 2^53", function()
  check_rows("math.floor(a / b)", { { 0, -1, minus_zero }, { -1, 2, -1 }, { 1, 0, math.huge } })
  check_rows("math.ceil(a / b)", { { -1, 2, minus_zero } })
  check_rows("math.floor(a / b) + 1 - a", { { 2 ^ 60, 1, 0 } })
  check_rows("select(2, math.modf(a))", { { -3, 0, minus_zero }, { 3, 0, 0 }, { math.huge, 0, 0 } })
end)

case("a count or a position is cut to 32 bits where stock Lua takes an int", "not-luajit", function()
  check_rows("('a'):rep(a)", { { -4294967295, 0, "a" }, { 4294967298, 0, "aa" } })
  check_rows("select(a % 2 + b * 4294967296 * (a - a % 100) / 100 + 1, 'x', 'y')", { { 101, 1, "y" } })
end)

case("a key past 2^53 comes back as the same double", function()
  check_rows("(function(t) t[a / 1] = b local key = next(t) return key + key + t[a] end)({})",
             { { -2 ^ 63, 1, -2 ^ 64 }, { 2 ^ 53, 1, 2 ^ 54 }, { minus_zero, 1, 1 } })
  check_rows("next({ [a] = b }, a)", { { 2 ^ 60, 1, nil } })
end)

case("a key of zero keeps the sign that it was first stored with", "not-luajit", function()
  local first_key = "(function(t) t[a / 1] = 1 t[b / 1] = 2 for key in pairs(t) do if key <= 0 then return key end end end)"
  check_rows(first_key .. "({ [99.5] = 0 })", { { minus_zero, 0, minus_zero }, { 0, minus_zero, 0 }, { 100, minus_zero, minus_zero } })
  check_rows("({ [a] = 1 })[b]", { { minus_zero, 0, 1 }, { 0, minus_zero, 1 } })
end)

case("a number has one text, whichever way it was made", function()
  check_rows("a * b .. ''", {
    { 99999999999999, 1, "99999999999999" }, { 1e7, 1e7, "1e+14" }, { 0.5, 20, "10" }, { 0, -1, "-0" }, { 1e9, 10, "10000000000" },
  })
  check_rows("tostring(a / b)", { { 6, 2, "3" }, { 1, 3, "0.33333333333333" }, { 1e100, 1, "1e+100" } })
  check_rows("tonumber(a .. '') + 1", { { "9007199254740993", 0, 2 ^ 53 }, { "0xffffffffffffffff", 0, 2 ^ 64 } })
end)

case("a loop has the values that adding doubles gives", "not-luajit", function()
  local loop = "(function(n, last) for x = %s do n, last = n + 1, x if n == 5 then break end end return %s end)(0)"
  check_rows(loop:format("a, a + 1, b", "last"), { { -largest, 2, 1 - largest }, { minus_zero, 2, 0 }, { 0.5, 1, 1.5 } })
  check_rows(loop:format("a, math.huge, b", "last"), { { largest - 1, 1, 2 ^ 53 }, { 1, 1, 5 } })
  check_rows(loop:format("1, a, b", "n"), { { 2.5, 1, 2 }, { 0 / 0, 1, 0 }, { 1, 0, 5 }, { -math.huge, 1, 0 }, { "3", "1", 3 } })
end)

case("bit32 rounds its arguments, and takes them modulo 2^32", "5.2", function()
  check_rows("bit32.band(a, b)", { { -1, 2 ^ 32 + 5, 5 }, { 2.5, 7, 2 }, { 3.5, 7, 4 }, { "6", 3, 2 }, { 2 ^ 52 + 2, 255, 1 } })
  check_rows("bit32.bxor(a, b, 1, bit32.bor(a, 8))", { { -1, 3, 2 } })
  check_rows("bit32.bnot(a)", { { -1, 0, 0 }, { 0, 0, 4294967295 } })
  check_rows("bit32.btest(a, b)", { { 2 ^ 32, -1, false }, { 3, 2, true } })
  check_rows("bit32.lshift(a, b)", { { 3, 31, 2 ^ 31 }, { 1, 32, 0 }, { 1, 64, 0 }, { 4, -1, 2 }, { 1, 2.5, 4 } })
  check_rows("bit32.rshift(a, b)", { { -1, 31, 1 }, { -1, 32, 0 }, { 1, -2, 4 } })
  check_rows("bit32.arshift(a, b)", { { 2 ^ 31, 30, 4294967294 }, { -1, 40, 4294967295 }, { 2 ^ 30, 30, 1 }, { 1, -1, 2 } })
  check_rows("bit32.lrotate(a, b) + bit32.rrotate(a, b)", { { 1, 1, 2 ^ 31 + 2 }, { 5, 32, 10 }, { 1, -1, 2 ^ 31 + 2 } })
  check_rows("bit32.extract(a, b, 4)", { { -1, 28, 15 }, { 0x120, 4, 2 } })
end)
