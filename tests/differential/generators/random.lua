-- A seeded source of choices (SplitMix64), so that a seed means the same program on every Lua.
local random = {}

local state = 0

function random.seed(seed)
  state = seed * 0x2545F4914F6CDD1D
end

function random.integer(low, high)
  state = state + 0x9E3779B97F4A7C15
  local bits = (state ~ state >> 30) * 0xBF58476D1CE4E5B9
  bits = (bits ~ bits >> 27) * 0x94D049BB133111EB
  return low + (bits >> 31) % (high - low + 1)
end

function random.chance(percent)
  return random.integer(1, 100) <= percent
end

function random.pick(list)
  return list[random.integer(1, #list)]
end

-- Turns { weight, item, weight, item, ... } into a list for `pick`.
function random.weighted(entries)
  local list = {}
  for i = 1, #entries, 2 do
    for _ = 1, entries[i] do list[#list + 1] = entries[i + 1] end
  end
  return list
end

-- Joins between `low` and `high` results of `make`.
function random.several(low, high, make, separator)
  local parts = {}
  for i = 1, random.integer(low, high) do parts[i] = make(i) end
  return table.concat(parts, separator)
end

return random
