-- A NES emulator plays the first frames of a free game from its checkout.
local job, checksum = require "support.job", require "support.checksum"

bit, unpack = require "support.bit", unpack or table.unpack
if not jit then
  jit = { off = function() end }
  package.loaded["table.clear"] = true
  math.pow = math.pow or function(base, exponent) return base ^ exponent end
end
require "nes"

local nes = NES:new { file = "roms/Lan_Master.nes", loglevel = 0 }
nes:reset()
for frame = 1, job.times(30) do
  if frame % 20 == 10 then nes.pads:keydown(1, Pad.START) end
  if frame % 20 == 13 then nes.pads:keyup(1, Pad.START) end
  nes:run_once()
  local pixels = nes.cpu.ppu.output_pixels
  for i = 1, 256 * 240, 97 do checksum.number(pixels[i][1]) end
end
