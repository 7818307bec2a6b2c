local zlib = require "zlib"

local lines = {}
for i = 1, 20000 do lines[i] = i * i % 9973 end
local text = table.concat(lines, "\n")
local packed = zlib.deflate()(text, "finish")
print(#text, #packed, zlib.crc32()(packed))

local inflate, pieces = zlib.inflate(), {}
for start = 1, #packed, 1000 do pieces[#pieces + 1] = inflate(packed:sub(start, start + 999)) end
assert(table.concat(pieces) == text)
print((pcall(zlib.inflate(), "not compressed")))
