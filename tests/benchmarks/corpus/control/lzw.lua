-- lualzw compresses generated prose and decompresses it.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local lzw = require "lualzw"
local texts = generate.list(4, function(i) return generate.words(i * i * 1000) end)
for _ = 1, job.times(12) do
  for _, text in ipairs(texts) do
    local compressed = assert(lzw.compress(text))
    assert(lzw.decompress(compressed) == text)
    checksum.text(compressed)
  end
end
