-- LuaMatrix multiplies and inverts real and complex matrices, and takes determinants.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

job.use "lua"
unpack = unpack or table.unpack
local matrix, complex = require "matrix", require "complex"

local function real_entry() return generate.random() - 0.5 end
local function complex_entry() return complex.new(real_entry(), real_entry()) end
local function square(size, entry)
  return matrix(generate.list(size, function() return generate.list(size, entry) end))
end

for _ = 1, job.times(70) do
  local a, b = square(40, real_entry), square(40, real_entry)
  checksum.number(((a * b + a:transpose()):invert() * b):normf() * 1000)
  checksum.number(a:det() * 1000)
  local c = square(14, complex_entry)
  checksum.number((c:invert() * square(14, complex_entry) - c):normf() * 1000)
end
