-- Runs all.lua of the official suite of Lua 5.1 from the current folder, without the first check of big.lua. That one
-- expects a string of 4 GB to be too long, which it is only where sizes have 32 bits.
local real_loadfile = loadfile

function loadfile(name)
  if name ~= "big.lua" then return real_loadfile(name) end
  local file = assert(io.open(name))
  local text = file:read("*a")
  file:close()
  local skipped, rest = text:match("^(.-)(print%('%+'%).*)$")
  assert(skipped:find("string length overflow"), "big.lua is not the expected one")
  print("excused: the string length overflow of big.lua needs 32-bit sizes")
  return loadstring(skipped:gsub("[^\n]", "") .. rest, "@" .. name)
end

dofile("all.lua")
