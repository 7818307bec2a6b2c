-- luann trains a neural network by backpropagation to tell whether points lie in a ball.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

math.random = generate.random
local network = require("luann"):new({ 6, 24, 12, 2 }, 0.5, 1)
local samples = generate.list(200, function()
  local point = generate.list(6, function() return generate.random() end)
  local square = 0
  for _, coordinate in ipairs(point) do square = square + coordinate * coordinate end
  return { point = point, class = square < 2 and { 1, 0 } or { 0, 1 } }
end)
for _ = 1, job.times(70) do
  for _, sample in ipairs(samples) do network:bp(sample.point, sample.class) end
  checksum.number(network[4].cells[1].signal * 1e6)
end
