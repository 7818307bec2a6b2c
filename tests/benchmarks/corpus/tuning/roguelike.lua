-- rotLove digs dungeons and grows caves, and computes what can be seen from places in them.
local job, checksum = require "support.job", require "support.checksum"

job.use "src"
unpack = unpack or table.unpack
local rot = require "rot"
rot.RNG:setSeed(7)

local width, height = 80, 40
local function explore(generator)
  local walls = {}
  generator:create(function(x, y, value) walls[y * 256 + x] = value end)
  local function is_open(_, x, y) return walls[y * 256 + x] == 0 end
  local precise, recursive = rot.FOV.Precise:new(is_open), rot.FOV.Recursive:new(is_open)
  local seen = 0
  local function see(x, y, distance) seen = seen + x + y * distance end
  for y = 2, height, 4 do
    for x = 2, width, 6 do
      if is_open(nil, x, y) then
        precise:compute(x, y, 8, see)
        recursive:compute(x, y, 8, see)
      end
    end
  end
  checksum.number(seen)
end

for _ = 1, job.times(16) do
  explore(rot.Map.Uniform:new(width, height, { timeLimit = math.huge, roomDugPercentage = 0.2 }))
  local caves = rot.Map.Cellular:new(width, height)
  caves:randomize(0.5)
  for _ = 1, 3 do caves:create() end
  explore(caves)
end
