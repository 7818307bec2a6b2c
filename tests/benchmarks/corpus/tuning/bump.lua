-- bump.lua moves 200 boxes among 400 walls, and answers queries about them.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local random = generate.random
local world = require("bump").newWorld(64)
for _ = 1, 400 do world:add({ wall = true }, random(60) * 32, random(60) * 32, 32, 32) end
local movers = generate.list(200, function()
  local mover = { dx = random(-8, 8), dy = random(-8, 8) }
  return world:add(mover, random(1900) + 0.25, random(1900) + 0.25, 12, 12)
end)

-- Collisions at the same instant come in the order of `pairs`, so the mover must end up in the same place whichever
-- is first. That holds if it stops at the wall, but not if it slides along it. Nor may it start inside a wall.
local function is_wall(item) return item.wall end
local function response(_, other) return other.wall and "touch" or "cross" end
for _, mover in ipairs(movers) do
  local x, y = world:getRect(mover)
  while select(2, world:queryRect(x, y, 12, 12, is_wall)) > 0 do x = x + 16 end
  world:update(mover, x, y)
end

for _ = 1, job.times(1200) do
  for _, mover in ipairs(movers) do
    local x, y = world:getRect(mover)
    local goal_x, goal_y = x + mover.dx, y + mover.dy
    local new_x, new_y = world:check(mover, goal_x, goal_y, response)
    if new_x ~= goal_x or new_y ~= goal_y or new_x < 0 or new_x > 2000 or new_y < 0 or new_y > 2000 then
      mover.dx, mover.dy = random(-8, 8), random(-8, 8)
    else
      world:update(mover, new_x, new_y)
    end
  end
  checksum.number(select(2, world:queryRect(random(1500), random(1500), 320, 240)))
  checksum.number(select(2, world:querySegment(random(1900), random(1900), random(1900), random(1900))))
end
for _, mover in ipairs(movers) do checksum.value { world:getRect(mover) } end
