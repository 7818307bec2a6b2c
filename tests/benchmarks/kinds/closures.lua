-- Closures as data: parser combinators read a formula and compile it to a tree of closures, which is then sampled.
local function token(pattern, convert)
  return function(text, position)
    local word, after = text:match("^%s*(" .. pattern .. ")()", position)
    if word then return convert(word), after end
  end
end

local function either(first, second)
  return function(text, position)
    local value, after = first(text, position)
    if value then return value, after end
    return second(text, position)
  end
end

local function chain(operand, operator)
  return function(text, position)
    local left, after = operand(text, position)
    while true do
      local combine, after_operator = operator(text, after)
      if not combine then return left, after end
      local right
      right, after = operand(text, after_operator)
      left = combine(left, right)
    end
  end
end

local combiners = {
  ["+"] = function(f, g) return function(x) return f(x) + g(x) end end,
  ["-"] = function(f, g) return function(x) return f(x) - g(x) end end,
  ["*"] = function(f, g) return function(x) return f(x) * g(x) end end,
  ["/"] = function(f, g) return function(x) return f(x) / g(x) end end,
}
local function combiner(symbol) return combiners[symbol] end

local number = token("[%d.]+", function(word)
  local value = tonumber(word)
  return function() return value end
end)
local variable = token("x", function() return function(x) return x end end)
local formula = chain(chain(either(number, variable), token("[*/]", combiner)), token("[+-]", combiner))

local function range(first, last)
  return function(consume) for i = first, last do consume(i) end end
end
local function map(stream, f)
  return function(consume) stream(function(item) consume(f(item)) end) end
end
local function sum(stream)
  local total = 0
  stream(function(item) total = total + item end)
  return total
end

local total = 0
for round = 1, 8000 do
  local f = formula(round .. ".5 * x * x - x / 3.0 + 2.0 * x - 1.0 / x", 1)
  total = total + sum(map(map(range(1, 200), function(i) return i / 200 end), f))
end
print(("%.2f"):format(total))
