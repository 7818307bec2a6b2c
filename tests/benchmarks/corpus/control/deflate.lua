-- LibDeflate compresses prose, HTML and C from its test data at two levels, and decompresses them.
local job, checksum = require "support.job", require "support.checksum"

local deflate = require "LibDeflate"
for _ = 1, job.times(2) do
  for _, name in ipairs { "alice29.txt", "html", "fields.c" } do
    local text = job.read("tests/data/3rdparty/" .. name)
    for _, level in ipairs { 1, 6 } do
      local compressed = deflate:CompressZlib(text, { level = level })
      assert(deflate:DecompressZlib(compressed) == text)
      checksum.text(compressed)
    end
  end
end
