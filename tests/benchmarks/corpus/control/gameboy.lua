-- A Game Boy emulator runs a cartridge that scrolls a background, shows sprites, plays a tone and sorts numbers.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"
local assemble = require "support.assemble"

package.loaded.bit = require "support.bit"
local Gameboy = require "gameboy"

local program = assemble(0x150, [[
           F3  31 FE FF                              ; di; ld sp,$FFFE
           21 00 10  11 00 80  01 00 20  CD <copy    ; tiles and maps
           21 00 30  11 00 FE  01 A0 00  CD <copy    ; sprites
           3E 93 E0 40  3E E4 E0 47 E0 48            ; display on; palettes
           3E 80 E0 26  3E FF E0 25  3E 77 E0 24  3E F0 E0 12 ; sound on; channels; volume; envelope
  again:   26 31  F0 43  6F                          ; ld h,$31; ld a,(SCX); ld l,a
           11 00 C0  01 20 00  CD <copy              ; 32 numbers
  sort:    0E 00  21 00 C0  06 1F                    ; ld c,0; ld hl,$C000; ld b,31
  compare: 2A  BE  38 +next  28 +next                ; ld a,(hl+); cp (hl); jr c; jr z
           56  32  72  23  0C                        ; ld d,(hl); ld (hl-),a; ld (hl),d; inc hl; inc c
  next:    05  20 +compare  79  B7  20 +sort         ; dec b; jr nz; ld a,c; or a; jr nz
           21 00 C0  06 20                           ; ld hl,$C000; ld b,32
  hash:    AE  07  CB 37  88  23  05  20 +hash       ; xor (hl); rlca; swap a; adc b; inc hl; dec b; jr nz
           E0 42  E0 13  3E 86 E0 14                 ; the hash becomes SCY and the pitch
           F0 43  3C  E0 43  C3 <again               ; increment SCX; jp
  copy:    2A  12  13  0B  78  B1  20 +copy  C9      ; copy bc bytes from hl to de
]])
-- An empty header means a plain 32 KB cartridge. Its entry point jumps to the program.
local header = ("\0"):rep(0x100) .. "\195\80\1" .. ("\0"):rep(0x4D)
local code = generate.text(#program, function(i) return string.char(program[i]) end)
local cartridge = header .. code .. generate.bytes(0x8000 - #header - #code)

local gameboy = Gameboy.new {}
gameboy.cartridge.load(cartridge, #cartridge)
gameboy:reset()
for _ = 1, job.times(30) do
  gameboy:run_until_vblank()
  for y = 0, 143, 7 do
    for x = 0, 159, 5 do checksum.number(gameboy.graphics.game_screen[y][x][1]) end
  end
  checksum.number(gameboy.processor.registers.pc)
end
checksum.number(gameboy.memory[0xFF43])
