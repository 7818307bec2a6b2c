-- LuaSrcDiet minifies an old release of itself, and checks that the result is equivalent.
local job, checksum = require "support.job", require "support.checksum"

local diet = require "luasrcdiet"
local source = job.read("samples/LuaSrcDiet.lua"):gsub("^#![^\n]*", "")
for _ = 1, job.times(6) do
  -- Which local gets which name depends on how `table.sort` orders ties. The length does not.
  checksum.number(#diet.optimize(diet.MAXIMUM_OPTS, source))
  checksum.text(diet.optimize(diet.BASIC_OPTS, source))
end
