-- Dynamic programming over the bytes of strings: a spelling checker finds the nearest word by edit distance.
local function distance(a, b)
  local previous, current = {}, {}
  for j = 0, #b do previous[j] = j end
  for i = 1, #a do
    current[0] = i
    local letter = a:byte(i)
    for j = 1, #b do
      local cost = letter == b:byte(j) and 0 or 1
      current[j] = math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + cost)
    end
    previous, current = current, previous
  end
  return previous[#b]
end

local seed = 7
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function word()
  local letters = {}
  for i = 1, 6 + random(12) do letters[i] = string.char(97 + random(8)) end
  return table.concat(letters)
end

local dictionary, total = {}, 0
for i = 1, 500 do dictionary[i] = word() end
for _ = 1, 70 do
  local typed, best = word(), math.huge
  for _, known in ipairs(dictionary) do best = math.min(best, distance(typed, known)) end
  total = total + best
end
print(total)
