-- 64-bit hashing: FNV-1a over text, and an open-addressing set keyed by SplitMix64. LuaJIT has no such integers.
local function fnv1a(text)
  local hash = 0xcbf29ce484222325
  for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001b3 end
  return hash
end

local function mix(x)
  x = (x ~ x >> 30) * 0xbf58476d1ce4e5b9
  x = (x ~ x >> 27) * 0x94d049bb133111eb
  return x ~ x >> 31
end

local text, digest = ("The quick brown fox jumps over the lazy dog. "):rep(100), 0
for round = 1, 2000 do digest = mix(digest + fnv1a(text .. round)) end

local mask, slots, distinct = (1 << 16) - 1, {}, 0
for i = 1, mask + 1 do slots[i] = false end
for i = 1, 3500000 do
  local key = mix(i) >> 49
  local index = mix(key) & mask
  while slots[index + 1] and slots[index + 1] ~= key do index = (index + 1) & mask end
  if not slots[index + 1] then slots[index + 1], distinct = key, distinct + 1 end
end
print(("%016x %d"):format(digest, distinct))
