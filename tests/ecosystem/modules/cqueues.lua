local cqueues, socket = require "cqueues", require "cqueues.socket"
local thread, condition = require "cqueues.thread", require "cqueues.condition"

local loop, ready = cqueues.new(), condition.new()
local left, right = socket.pair()
loop:wrap(function()
  ready:wait()
  -- Lua 5.1 cannot yield from the iterator of a `for`.
  local line = right:read "*l"
  while line do
    right:write(line:reverse(), "\n")
    line = right:read "*l"
  end
end)
loop:wrap(function()
  cqueues.sleep(0.01)
  ready:signal()
  for _, word in ipairs { "one", "two", ("long"):rep(1000) } do
    left:write(word, "\n")
    assert(left:read "*l" == word:reverse())
    print(#word)
  end
  left:close()
end)
assert(loop:loop())

for n = 1, 3 do
  loop:wrap(function()
    local worker, line = thread.start(function(own, count) own:write(("x"):rep(count), _VERSION, "\n"):flush() end, n)
    assert(line:read "*l" == ("x"):rep(n) .. _VERSION)
    print(worker:join())
  end)
end
assert(loop:loop())

loop:wrap(function() print(thread.start(function() error("in a thread", 0) end):join()) end)
assert(loop:loop())
loop:wrap(error, "in a task")
print((select(2, loop:loop())))
