-- A MessagePack codec encodes generated records and decodes them again.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local msgpack = require "msgpack"
local random = generate.random
local records = generate.list(500, function(id)
  return {
    id = id,
    name = generate.words(2),
    active = random(2) == 1,
    balance = random(-100000, 100000),
    position = { x = random(), y = random(1000) / 4 },
    tags = generate.list(random(5), generate.word),
    samples = generate.list(random(20), function() return random(70000) end),
  }
end)
for _ = 1, job.times(100) do
  local encoded = assert(msgpack.encode(records))
  checksum.unordered_text(encoded)
  local decoded = assert(msgpack.decode(encoded))
  for i = random(50), #records, 50 do checksum.value(decoded[i]) end
end
