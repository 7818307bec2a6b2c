-- Prints the processor time and the peak memory of one job at one size: lua scaling.lua compile|fill|collect SIZE
local job, size = arg[1], math.tointeger(tonumber(arg[2] or "") or 0)
local jobs = {}

function jobs.compile()
  local path = os.tmpname()
  local file = assert(io.open(path, "w"))
  file:write("return {\n")
  for i = 1, size do file:write(("{ id = %d, name = 'item %d', price = %d.5, sold = true },\n"):format(i, i, i)) end
  assert(file:write("}\n")):close()
  return function() return assert(loadfile(path)), os.remove(path) end
end

function jobs.fill()
  return function()
    local t = {}
    for i = 1, size do t[i], t["key" .. i] = i, i end
  end
end

function jobs.collect()
  local list
  for _ = 1, size do list = { list } end
  return function() return collectgarbage(), list end
end

local run = assert(size and size > 0 and jobs[job], "usage: scaling.lua compile|fill|collect SIZE")()
collectgarbage()
local start = os.clock()
run()
local seconds = os.clock() - start
local kilobytes = assert(io.open("/proc/self/status")):read("a"):match("VmHWM:%s*(%d+)")
print(("%s %d: %.3f s, %d MB"):format(job, size, seconds, kilobytes // 1024))
