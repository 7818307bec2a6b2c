-- Jumper finds paths across a map with obstacles, by four algorithms.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local Grid, Pathfinder = require "jumper.grid", require "jumper.pathfinder"
local size, random = 80, generate.random
local map = generate.list(size, function()
  return generate.list(size, function() return random(4) == 1 and 1 or 0 end)
end)
local function open_cell()
  while true do
    local x, y = random(size), random(size)
    if map[y][x] == 0 then return x, y end
  end
end

local finder = Pathfinder(Grid(map), "ASTAR", 0)
for _ = 1, job.times(20) do
  local from_x, from_y = open_cell()
  local to_x, to_y = open_cell()
  for _, algorithm in ipairs { "ASTAR", "DIJKSTRA", "JPS", "BFS" } do
    finder:setFinder(algorithm)
    local path = finder:getPath(from_x, from_y, to_x, to_y)
    checksum.number(path and path:getLength() * 1000 or -1)
  end
end
