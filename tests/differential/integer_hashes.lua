-- The arithmetic of checksums.lua, where there are integers.
local hashes = {}

local math_type, pack, unpack = math.type, string.pack, string.unpack

function hashes.of_number(value)
  if math_type(value) == "integer" then return value end
  local bits = unpack("i8", pack("d", value))
  return ~bits ~ bits >> 32
end

function hashes.of_entry(key, item)
  local entry = (key * 0x9E3779B97F4A7C15 ~ item) * 0xBF58476D1CE4E5B9
  return entry ~ entry >> 29
end

function hashes.append(sum, factor, hash) return sum * factor + hash end

return hashes
