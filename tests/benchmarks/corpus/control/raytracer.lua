-- A path tracer renders a small picture of its scene of 480 spheres.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

math.random, math.atan2 = generate.random, math.atan2 or math.atan
-- The pixels go into the checksum, and not into a file.
local image = { close = function() end }
function image.set_pixel(_, _, _, color) checksum.value { color.x, color.y, color.z } end
package.loaded["lib.ppm"] = function() return image end

local raytracer = require "lib.raytracer"
local render = raytracer.render
function raytracer:render(name)
  render(self:set_image_width(48):set_samples_per_pixel(job.times(4)), name)
end
dofile "scenes/random.lua"
