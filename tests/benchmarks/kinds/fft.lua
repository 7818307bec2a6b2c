-- An in-place radix-2 fast Fourier transform, there and back.
local function reorder(re, im, size)
  local j = 1
  for i = 1, size - 1 do
    if i < j then re[i], re[j], im[i], im[j] = re[j], re[i], im[j], im[i] end
    local half = math.floor(size / 2)
    while half < j do j, half = j - half, math.floor(half / 2) end
    j = j + half
  end
end

local function transform(re, im, direction)
  local size, span = #re, 1
  reorder(re, im, size)
  while span < size do
    for offset = 1, span do
      local angle = direction * math.pi * (offset - 1) / span
      local cos, sin = math.cos(angle), math.sin(angle)
      for i = offset, size, 2 * span do
        local j = i + span
        local x, y = cos * re[j] - sin * im[j], cos * im[j] + sin * re[j]
        re[j], im[j] = re[i] - x, im[i] - y
        re[i], im[i] = re[i] + x, im[i] + y
      end
    end
    span = span * 2
  end
end

local size, re, im = 4096, {}, {}
for i = 1, size do re[i], im[i] = math.sin(i / 7) + i % 5, 0.0 end
local peak = 0.0
for _ = 1, 120 do
  transform(re, im, -1)
  peak = peak + math.sqrt(re[94] ^ 2 + im[94] ^ 2)
  transform(re, im, 1)
  for i = 1, size do re[i], im[i] = re[i] / size, im[i] / size end
end
print(("%.3f %.6f"):format(peak, re[100]))
