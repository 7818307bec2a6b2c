-- The compiler's thread on Windows.
local ffi = require "perigee.ffi"
ffi.cdef [[
  typedef struct { uint32_t size, usage, id, process; int32_t priorities[2]; uint32_t flags; } ThreadEntry;
  void* CreateToolhelp32Snapshot(uint32_t, uint32_t);
  int Thread32First(void*, ThreadEntry*);
  int Thread32Next(void*, ThreadEntry*);
  int CloseHandle(void*);
  void* GetCurrentProcess(void);
  int GetProcessAffinityMask(void*, uint64_t*, uint64_t*);
]]
local C = ffi.C

local function thread_count()
  local of_threads = 4
  local snapshot = C.CreateToolhelp32Snapshot(of_threads, 0)
  local entry = ffi.new("ThreadEntry", ffi.sizeof "ThreadEntry")
  local own, count = require("perigee.process").id(), 0
  local has_entry = C.Thread32First(snapshot, entry)
  while has_entry ~= 0 do
    if entry.process == own then count = count + 1 end
    has_entry = C.Thread32Next(snapshot, entry)
  end
  C.CloseHandle(snapshot)
  return count
end

local function has_second_core()
  local masks = ffi.new "uint64_t[2]"
  assert(C.GetProcessAffinityMask(C.GetCurrentProcess(), masks, masks + 1) ~= 0)
  return masks[0] & masks[0] - 1 ~= 0
end

-- Has enough functions optimized to start the thread. Stock Lua gives the same sum.
local heat = [[
  local sum = 0
  for index = 1, 80 do
    local f = load("local x = ... " .. ("x = (x * 3 + %d) %% 1001 "):format(index):rep(20) .. "return x")
    for call = 1, 12000 do sum = sum + f(call) end
  end
]]
local sum = 479997353

case("it starts once much has been compiled, and its code is right", function()
  local before = thread_count()
  equal(load(heat .. "return sum")(), sum)
  equal(thread_count() - before, has_second_core() and 1 or 0)
end)

case("a program that has it ends in each way", function()
  values(spawn(heat .. "print(sum)")).are(sum .. "\n", 0)
  values(spawn(heat .. "print(sum) os.exit(3)")).are(sum .. "\n", 3)
  values(spawn(heat .. "print(sum) os.exit(4, true)")).are(sum .. "\n", 4)
end)
