local posix = require "posix"

local from_child, to_parent = posix.pipe()
local child = posix.fork()
if child == 0 then
  posix.write(to_parent, "one\ntwo\n")
  posix._exit(7)
end
posix.close(to_parent)

if _VERSION == "Lua 5.1" then
  print(posix.read(from_child, 100)) -- there, fdopen crashes stock Lua
else
  -- luaposix makes this file handle itself.
  local file = assert(posix.fdopen(from_child, "r"))
  assert(io.type(file) == "file" and posix.fileno(file) == from_child)
  for line in file:lines() do print(line) end
  print(file:close(), io.type(file))
end
print(select(2, posix.wait(child)))

-- Its signal handler sets a hook.
local caught
posix.signal(posix.SIGUSR1, function(number) caught = number end)
posix.kill(posix.getpid "pid", posix.SIGUSR1)
repeat until caught
assert(caught == posix.SIGUSR1)
print(posix.stat "absent")
print(posix.basename "/a/b.c", posix.strftime("%Y-%m-%d", posix.gmtime(86400 * 365)))
