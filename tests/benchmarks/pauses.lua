-- The collector's longest pause while the items of a long list are being replaced, and the memory that stays resident
-- after the list has been dropped. Usage: lua pauses.lua [generational|incremental [ITEMS]]
local mode, count = arg[1], tonumber(arg[2]) or 5000000
if mode then collectgarbage(mode) end

local function megabytes(field)
  local file <close> = assert(io.open("/proc/self/status"))
  return file:read("a"):match(field .. ":%s*(%d+)") / 1024
end

local list = {}
for i = 1, count do list[i] = {id = i, x = 0.5} end

local clock, seed, longest = os.clock, 42, 0
local start = clock()
local last = start
for round = 1, count * 4 // 1000 do
  for _ = 1, 1000 do
    seed = seed * 16807 % 2147483647
    list[seed % count + 1] = {id = round, x = 0.5}
  end
  local now = clock()
  longest, last = math.max(longest, now - last), now
end
print(("longest pause %.1f ms in %.2f s"):format(longest * 1000, last - start))

list = nil
collectgarbage()
collectgarbage()
print(("%.0f MB of %.0f stay resident"):format(megabytes("VmRSS"), megabytes("VmHWM")))
