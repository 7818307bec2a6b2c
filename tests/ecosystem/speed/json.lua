-- Encodes and decodes records with lua-cjson.
local cjson = require "cjson"

local records = {}
for i = 1, 1000 do
  records[i] = { id = i, name = "user " .. i, active = i % 2 == 0, tags = { "a", "bb" }, place = { city = i % 40 } }
end

local total = 0
for _ = 1, 300 do
  local text = cjson.encode(records)
  records = cjson.decode(text)
  total = total + #text + #records
end
print(total)
