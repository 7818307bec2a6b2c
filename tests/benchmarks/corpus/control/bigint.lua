-- lua-bint, a library of large integers, computes modular powers, quotients and decimal digits.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local bint = require "bint"(512)
local function number(bytes) return bint.frombe(generate.bytes(bytes)) end
for _ = 1, job.times(40) do
  checksum.text(tostring(bint.upowmod(number(24), number(8), number(30))))
  local factorial = bint.one()
  for i = 2, 90 do
    factorial = factorial * i
    checksum.text(tostring(factorial % 1000003 + bint.udiv(factorial, number(6))))
  end
end
