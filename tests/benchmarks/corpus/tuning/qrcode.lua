-- luaqrcode encodes texts of several lengths as QR codes, at each level of error correction.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local encoder = require "qrencode"
for i = 1, job.times(80) do
  local encoded, matrix = encoder.qrcode(generate.words(generate.random(2, 20)), i % 4 + 1)
  assert(encoded, matrix)
  for _, column in ipairs(matrix) do
    for _, cell in ipairs(column) do checksum.number(cell) end
  end
end
