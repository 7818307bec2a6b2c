-- marks: heavy unsanitized
-- Each program runs in a process with 100 MB of address space.
local function in_little_memory(source)
  return spawn(source, "ulimit -v 100000; ")
end

case("running out of memory is a catchable error, after which the state works", "posix", function()
  for _, hog in ipairs {
    "local s = 'x' while true do s = s .. s end",
    "local t = {} for i = 1, math.huge do t[i] = i end",
    "local list while true do list = { list } end",
    "local t = {} for i = 1, math.huge do t[i] = coroutine.create(print) end",
    "return ('x'):rep(1 << 30)",
  } do
    local output, code = in_little_memory("local _, problem = pcall(function() " .. hog .. " end) " ..
      "collectgarbage() print(problem, #('y'):rep(1 << 20))")
    matches(output, "not enough memory.*\t1048576\n$")
    equal(code, 0)
  end
end)

case("an emergency collection comes before the error", "posix", function()
  values(in_little_memory([[
    collectgarbage("stop")
    local piece, total = ("x"):rep(1 << 20), 0
    for i = 1, 300 do total = total + #(i % 10 .. piece) end
    print(total >> 20)]])).are("300\n", 0)
end)

-- Long strings use up what malloc has. Optimized code then has to make its table before the collector can run.
case("an emergency collection also rescues optimized code, when the process has no memory left at all", "posix", function()
  values(in_little_memory([[
    local list
    local function grow(count) for _ = 1, count do local item = {} item.next = list list = item end end
    for _ = 1, 100 do list = nil grow(10000) end
    collectgarbage("stop")
    local hog, count = {}, 0
    for i = 1, 5000 do hog[i] = false end
    local function fill(size) while true do hog[count + 1] = ("x"):rep(size) count = count + 1 end end
    for _, size in ipairs { 1 << 20, 1 << 15, 1 << 11 } do pcall(fill, size) end
    for i = 1, #hog do hog[i] = false end
    print(pcall(grow, 300000))]])).are("true\n", 0)
end)

-- Compiled code keeps the size that it has found, so the JIT must have its usual patience.
case("a constructor whose first tables grew large does not make all later ones so", function()
  values(spawn([=[
    for _, keys in ipairs { { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 }, { "a", "b", "c", "d", "e", "f", "g", "h" } } do
      local make = load "local keys, count = ... local t = {} for i = 1, count do t[keys[i]] = i end return t"
      local kept = {}
      for i = 1, 20000 do kept[i] = false end
      collectgarbage()
      local before = collectgarbage("count")
      for i = 1, #kept do kept[i] = make(keys, i < 20 and #keys or 1) end
      collectgarbage()
      print((collectgarbage("count") - before) * 1024 / #kept < 110)
    end]=], "PERIGEE_JIT= ")).are("true\ntrue\n", 0)
end)

-- Batches of ever larger objects, of which about one in each page is kept. It prints the peak in megabytes.
local sparse_batches = [[
  local samples = {}
  pcall(function()
    for size = 48, 600, 48 do
      local batch, text = {}, ("m"):rep(size)
      for i = 1, 10000000 // (size + 64) do batch[i] = text .. i end
      for i = 1, #batch, 8000 // (size + 64) do samples[#samples + 1] = batch[i] end
      batch = nil
      collectgarbage()
    end
  end)
  print(tonumber(io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)")) // 1024)]]

case("the memory among a few survivors serves objects of other sizes", "posix", function()
  check(tonumber((spawn(sparse_batches))) < 45)
end)
