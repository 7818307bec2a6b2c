-- The arithmetic of checksums.lua, where there are only doubles. Nothing here rounds.
local hashes = {}

local prime = 67108859
local frexp, huge = math.frexp, math.huge

function hashes.of_number(value)
  if value == 0 or value == huge or value == -huge then return 1 / value > 0 and 1 or value == 0 and 2 or value > 0 and 3 or 4 end
  local fraction, exponent = frexp(value)
  return (math.fmod(fraction * 2 ^ 53, prime) * 4099 + exponent) % prime
end

function hashes.of_entry(key, item) return (key % prime + 1) * (item % prime + 3) % prime end

function hashes.append(sum, factor, hash) return (sum * factor + hash) % prime end

return hashes
