-- Inputs that are the same on every Lua, which those of `math.random` are not.
local generate = {}
local modulus = 2147483647
local state = 12345

-- Takes the arguments of `math.random`. This is the Park-Miller generator, whose products fit in a double.
function generate.random(low, high)
  state = state * 16807 % modulus
  if not low then return state / modulus end
  if not high then return state % low + 1 end
  return low + state % (high - low + 1)
end
local random = generate.random

function generate.list(count, make_item)
  local list = {}
  for i = 1, count do list[i] = make_item(i) end
  return list
end

function generate.text(count, make_part, separator)
  return table.concat(generate.list(count, make_part), separator)
end

function generate.bytes(count)
  return generate.text(count, function() return string.char(random(0, 255)) end)
end

local syllables = { "ka", "lo", "min", "ter", "su", "an", "ri", "po", "den", "e", "vi", "sto", "ga", "ul", "ch", "be" }
local vocabulary = generate.list(2000, function()
  return generate.text(random(2, 4), function() return syllables[random(#syllables)] end)
end)

-- As in prose, some words are much more common than others.
function generate.word()
  return vocabulary[random(random(#vocabulary))]
end

function generate.words(count, separator)
  return generate.text(count, generate.word, separator or " ")
end

return generate
