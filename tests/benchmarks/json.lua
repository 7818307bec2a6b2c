-- Encodes and decodes JSON documents of several kinds, and prints the processor time of each job.
-- Usage: lua json.lua MODULE [DOCUMENT [encode|decode [ROUNDS]]]
-- MODULE is perigee.json, or cjson, which also runs on stock Lua. The texts to decode are the same for both.
local module, only_document, only_job, rounds = ...
local json = require(assert(module, "usage: json.lua MODULE [DOCUMENT [encode|decode [ROUNDS]]]"))
rounds = tonumber(rounds) or 200

local function list_of(count, item)
  local items = {}
  for index = 1, count do items[index] = item(index) end
  return "[" .. table.concat(items, ",") .. "]"
end

local function record(index)
  return ('{"id":%d,"name":"user %d","email":"user%d@example.org","active":%s,"score":%.2f,"tags":["a","bc"],"parent":null}')
    :format(index, index, index, index % 2 == 0, index / 7)
end

local function tree(depth)
  return depth == 0 and "true" or ('{"left":%s,"right":[%s]}'):format(tree(depth - 1), tree(depth - 1))
end

-- Each gives a text, and how many times a round handles it.
local documents = {
  { "records", function() return list_of(2000, record), 1 end },
  { "indented", function() return list_of(2000, record):gsub("[{,]", "%0\n        "), 1 end },
  { "message", function() return record(1), 2000 end },
  { "integers", function() return list_of(20000, function(index) return index * 7919 % 1000003 end), 1 end },
  { "floats", function()
    return list_of(10000, function(index) return ("%.17g"):format(math.sin(index) * 180) end), 1
  end },
  { "prose", function()
    return list_of(1000, function(index) return '"' .. ("plain words "):rep(25) .. index .. '"' end), 1
  end },
  { "unicode", function()
    return list_of(1000, function(index) return '"' .. ("слово 単語 😀 "):rep(12) .. index .. '"' end), 1
  end },
  { "escapes", function()
    return list_of(1000, function(index) return '"' .. ([[a\"b\n\u00e9\\]]):rep(20) .. index .. '"' end), 1
  end },
  { "dictionary", function()
    return "{" .. list_of(10000, function(index) return ('"key%d":true'):format(index) end):sub(2, -2) .. "}", 1
  end },
  { "tree", function() return tree(12), 1 end },
}

for _, document in ipairs(documents) do
  local name, make = table.unpack(document)
  if name == (only_document or name) then
    local text, repeats = make()
    for _, job in ipairs(only_job and { only_job } or { "decode", "encode" }) do
      local run, input = json[job], job == "decode" and text or json.decode(text)
      local start = os.clock()
      for _ = 1, rounds * repeats do run(input) end
      print(("%-10s %s %7.3f s"):format(name, job, os.clock() - start))
    end
  end
end
