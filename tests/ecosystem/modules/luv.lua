local uv = require "luv"

local ticks, timer = 0, uv.new_timer()
timer:start(1, 1, function()
  ticks = ticks + 1
  if ticks == 3 then timer:close() end
end)

local server, client, echoed = uv.new_tcp(), uv.new_tcp(), ""
assert(server:bind("127.0.0.1", 0))
server:listen(1, function()
  local peer = uv.new_tcp()
  server:accept(peer)
  server:close()
  peer:read_start(function(_, data)
    if data then peer:write(data:upper()) else peer:close() end
  end)
end)
client:connect("127.0.0.1", server:getsockname().port, function()
  client:write "echo"
  client:read_start(function(_, data)
    echoed = echoed .. data
    if #echoed == 4 then client:close() end
  end)
end)

-- These functions go to other states by lua_dump.
local squares = 0
local work = uv.new_work(function(n) return n * n, _VERSION end, function(square, version)
  assert(version == _VERSION)
  squares = squares + square
end)
for n = 1, 10 do work:queue(n) end
uv.new_thread(function(n) print("thread", ("ab"):rep(n)) end, 2):join()

uv.run()
assert(ticks == 3 and squares == 385)
print(ticks, echoed, squares)

-- luv runs its loop once more while the state is being closed.
uv.fs_stat(".", function(_, facts) print("during lua_close", facts.type) end)
