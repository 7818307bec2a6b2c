-- An emulator of the ZPU, a 32-bit stack machine, runs the BASIC from its checkout, which prints squares.
local job, checksum = require "support.job", require "support.checksum"

bit = require "support.bit"
-- This module takes the arguments that `require` would give it as a request to log.
local bitops = dofile "bitops.lua"
package.loaded.bitops = bitops
local zpu, memlib = require "zpu", require "memlib"
zpu.set_bit32(bitops)
zpu:apply(require "zpu_emus")

local keys = ("1 i = i + 1\n2 print i * i\n3 goto 1\ni = 0\nrun\n"):gmatch(".")
local screen = {}
local ready = 0x100
local serial_port = {
  [0x80000024] = function(_, access, _, word)
    if access == "get32be" then return ready end
    screen[#screen + 1] = string.char(word % 256)
  end,
  [0x80000028] = function() return ready + keys():byte() end,
}
local size = 0x80000
local ram = memlib.new("rwoverlay32", memlib.new("rostring", job.read "tests/zpu/reb_old.bin"), size)
local bus = memlib.compose(ram, serial_port)
local cpu = zpu.new(
  function(_, address) return bus:get32be(address) end,
  function(_, address, word) return bus:set32be(address, word) end)
cpu.rSP = size

for _ = 1, job.times(250000) do assert(cpu:run()) end
checksum.text(table.concat(screen))
checksum.number(cpu.rIP)
checksum.number(cpu.rSP)
