local socket, mime = require "socket", require "mime"

local server = assert(socket.bind("127.0.0.1", 0))
local _, port = server:getsockname()
local client = assert(socket.connect("127.0.0.1", port))
local peer = assert(server:accept())
peer:settimeout(10)

local body = ("0123456789"):rep(3000)
assert(client:send("first line\r\n" .. body))
assert(socket.select({ peer }, nil, 10)[1] == peer)
print(peer:receive "*l")
assert(peer:receive(#body) == body)
client:send "rest"
client:close()
print(peer:receive "*l")

local receiver, sender = socket.udp(), socket.udp()
assert(receiver:setsockname("127.0.0.1", 0))
receiver:settimeout(10)
assert(sender:sendto("datagram", receiver:getsockname()))
print(receiver:receive())

local protected = socket.protect(function() socket.try(coroutine.yield "paused") end)
if _VERSION == "Lua 5.1" then
  print(coroutine.wrap(function() return pcall(protected) end)())
else
  local step = coroutine.wrap(protected)
  print(step(), step(nil, "gave up"))
end
print(mime.b64 "any carnal pleasure")
