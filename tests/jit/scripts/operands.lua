-- marks: heavy
-- Operators and builtins give in compiled code what they give on a first run, for usual and for odd operands.
local integers = { 0, 1, -1, 2, 3, -7, 63, 64, -64, 255, 256, 1 << 53, (1 << 53) + 1, math.maxinteger, math.mininteger }
local floats = { 0.0, -0.0, 1.0, -1.5, 2.5, 2.0 ^ 53, 2.0 ^ 63, -2.0 ^ 63, 1 / 0, -1 / 0, 0 / 0 }
local others = { "", "abc", "10", ("long"):rep(20), false, {}, { 1, 2 } }

local function outcome(...)
  local results = table.pack(...)
  if results[1] == false then results[2] = results[2]:gsub("%-nan", "nan") end
  return results
end

-- Warms a function up with each pair of usual operands, and then tries all of these.
local function compare(source, usual_pairs, lefts, rights)
  local chunk = string.dump(assert(load("local a, b = ... " .. source, "=input")))
  for _, usual in ipairs(usual_pairs) do
    local compiled = load(chunk)
    for _ = 1, hot do compiled(usual[1], usual[2]) end
    for _, a in ipairs(lefts) do
      for _, b in ipairs(rights) do
        equal({ source, a, b, outcome(pcall(compiled, a, b)) }, { source, a, b, outcome(pcall(load(chunk), a, b)) })
      end
    end
  end
end

local numbers = table.move(floats, 1, #floats, #integers + 1, { table.unpack(integers) })
local anything = table.move(others, 1, #others, #numbers + 1, { table.unpack(numbers) })

local function compare_on_numbers(source)
  compare(source, { { 5, 3 } }, integers, integers)
  compare(source, { { 5.0, 3.0 } }, floats, floats)
  compare(source, { { 5, 3.0 } }, integers, floats)
  compare(source, { { 5.0, 3 } }, floats, integers)
end

case("binary operators", function()
  for operator in ("+ - * / // % ^ & | ~ << >> < <= == ~="):gmatch("%S+") do
    compare_on_numbers("return a " .. operator .. " b")
  end
end)

case("operators with a constant on either side", function()
  for operator in ("+ - * / // % ^ & << >> < >= =="):gmatch("%S+") do
    for constant in ("0 1 -1 2 7 -7 64 0x7fffffffffffffff 2.0 0.5"):gmatch("%S+") do
      if operator:find("[&<>][<>]?") == nil or operator:find("=") or constant ~= "0.5" then
        if constant ~= "0" or (operator ~= "//" and operator ~= "%") then
          local source = ("return a %s (%s), (%s) %s a"):format(operator, constant, constant, operator)
          compare(source, { { 5 }, { 5.0 } }, numbers, { 1 })
        end
      end
    end
  end
end)

case("unary operators and the functions of math", function()
  for form in ("-a ~a math.abs(a) math.floor(a) math.ceil(a) math.sqrt(a) math.log(a) tonumber(a) type(a)"):gmatch("%S+") do
    compare("return " .. form, { { 5 }, { 5.0 } }, anything, { 1 })
  end
  compare_on_numbers("return math.min(a, b), math.max(a, b), math.max(a, 1, b)")
end)

case("the limits and steps of a numeric for", function()
  for step in ("1 -1 3 -3 0x7fffffffffffffff 0.5"):gmatch("%S+") do
    compare_on_numbers(("local n, last = 0 for i = a, b, %s do n, last = n + 1, i if n == 4 then break end end return n, last")
      :format(step))
  end
end)

case("the functions of string", function()
  for form in ("a:byte(b) a:byte(b,b) a:sub(b) a:sub(b,b) a:sub(2,b) a:len() a..b"):gmatch("%S+") do
    compare("return " .. form, { { "text", 2 }, { "text", 9 } }, others, anything)
  end
  compare("return string.char(a)", { { 65 } }, anything, { 1 })
end)

case("the basic functions and those of table", function()
  compare("return select(a, 1, b), select(-1, a, b)", { { 1, 2 } }, { 0, 1, 2, 3, -1, -3, 1.0, "#" }, { 1 })
  compare("return rawget(a, b), rawlen(a), getmetatable(a), a[b]", { { { 1 }, 1 } }, others, anything)
  compare("return assert(a, b)", { { 1, "text" } }, others, { "text" })
  compare("local t = { 1 } table.insert(t, a) return table.remove(t), table.remove(t), table.remove(t), t", { { 1 } },
    anything, { 1 })
  compare("return setmetatable({}, a)", { { {} } }, anything, { 1 })
end)

case("numbers whose subtype keeps changing keep their exact values", function()
  local function mix(a, b) return a + b, a * b, a < b, a <= 2 end
  for i = 1, hot * 8 do mix(i % 2 == 0 and i or i + 0.5, i % 3 == 0 and 2 or 0.5) end
  values(mix(math.maxinteger, 1)).are(math.mininteger, math.maxinteger, false, false)
  values(mix((1 << 53) + 1, 2.0 ^ 53)).are(2.0 ^ 54, 2.0 ^ 106, false, false)
  values(mix(2.0 ^ 53, (1 << 53) + 1)).are(2.0 ^ 54, 2.0 ^ 106, true, false)
  values(mix(-0.0, 0)).are(0.0, -0.0, false, true)
  values(mix(0 / 0, 1)).are(0 / 0, 0 / 0, false, false)
end)

case("a compiled vararg function gets as many values as it is given", function()
  local function pick(i, ...) local a, b = ... return select("#", ...), (select(i, ...)), a, b end
  local call = function(...) return select(2, pcall(pick, ...)) end
  for _ = 1, hot * 8 do call(2, "x", "y") end
  values(call(1)).are(0, nil, nil, nil)
  values(call(3, "x", nil, "z")).are(3, "z", "x", nil)
  values(call(9, "x")).are(1, nil, "x", nil)
  values(call(-1, "x", "y")).are(2, "y", "x", "y")
end)
