local cjson = require "cjson"

local records = {}
for i = 1, 2000 do records[i] = { id = i, name = "caf\195\169 " .. i, scores = { i / 4, -i }, none = cjson.null } end
local text = cjson.encode(records)
local copy = cjson.decode(text)
assert(#copy == 2000 and copy[77].name == records[77].name and copy[77].none == cjson.null)
print(#text, copy[1999].id, copy[1999].scores[1])
print(cjson.encode { "\0\n\"", true, { key = 1.5 } }, cjson.decode '"\\ud83d\\ude00"')
print(pcall(cjson.decode, '{"a": [1, 2}'))
print(pcall(cjson.encode, { print }))
print(require("cjson.safe").decode "[1,")
local cycle = {}
cycle[1] = cycle
print(pcall(cjson.encode, cycle))
