-- The Sunfish chess engine plays against itself.
local job, checksum = require "support.job", require "support.checksum"

local source = job.read("sunfish.lua"):gsub("\nmain%(%)%s*$", "\nreturn Position, initial, search")
local Position, initial, search = job.run(source, "sunfish.lua")

local position = Position.new(initial, 0, { true, true }, { true, true }, 0, 0)
for _ = 1, job.times(3) do
  local move, score = search(position, 500)
  position = position:move(move)
  checksum.number(score)
  checksum.text(position.board)
end
