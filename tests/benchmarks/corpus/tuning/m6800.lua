-- A Motorola 6800 emulator runs a program that fills a buffer and sorts it, again and again.
local job, checksum, assemble = require "support.job", require "support.checksum", require "support.assemble"

bit = require "support.bit"
-- The modules name each other relative to a parent package, which they lack here.
package.preload[".instructions"] = assert(loadfile "instructions.lua")
package.preload["..opcodes"] = assert(loadfile "opcodes.lua")
local cpu, bus, new_ram = require "cpu", require "memory", require "ram"

local program = assemble(0x100, [[
           8E 1F FF                  ; lds #$1FFF
  again:   CE 10 00                  ; ldx #$1000
  fill:    BD >random  A7 00  08     ; jsr; staa 0,x; inx
           8C 10 20  26 +fill        ; cpx #$1020; bne
  sort:    7F 00 01  CE 10 00        ; clr swaps; ldx #$1000
  compare: A6 00  E6 01  11 23 +next ; ldaa 0,x; ldab 1,x; cba; bls
           A7 01  E7 00  7C 00 01    ; staa 1,x; stab 0,x; inc swaps
  next:    08  8C 10 1F  26 +compare ; inx; cpx #$101F; bne
           7D 00 01  26 +sort        ; tst swaps; bne
           7C 00 02  20 +again       ; inc rounds; bra
  random:  96 00  16  48  48  1B     ; ldaa seed; tab; asla; asla; aba
           8B 11  97 00  39          ; adda #17; staa seed; rts
]])
bus:connect(0, new_ram(0x2000, 0))
bus:connect(0xFFF0, new_ram(16, 0))
for i, byte in ipairs(program) do bus[0xFF + i] = byte end
bus[0xFFFE] = 0x01 -- The reset vector.

cpu:init(bus)
for _ = 1, job.times(24) do
  local cycles = 0
  for _ = 1, 15000 do cycles = cycles + cpu:cycle() end
  checksum.number(cycles)
  for address = 0x1000, 0x101F do checksum.number(bus[address]) end
end
assert(bus[2] > 0, "no buffer was sorted")
