-- marks: 5.3
case("the logical functions take any number of 32-bit operands", function()
  values(bit32.band(), bit32.band(7, 14, -1), bit32.bor(1, 2, 1 << 32), bit32.bxor(5, 1, 8), bit32.bnot(0))
    .are(0xFFFFFFFF, 6, 3, 12, 0xFFFFFFFF)
  values(bit32.btest(1, 2), bit32.btest(3, 2)).are(false, true)
end)

case("shifts drop bits and rotations keep them", function()
  values(bit32.lshift(3, 31), bit32.rshift(-1, 28), bit32.lshift(1, 32), bit32.rshift(1, -4)).are(0x80000000, 15, 0, 16)
  values(bit32.arshift(0x80000000, 4), bit32.arshift(-1, 40), bit32.arshift(16, 4)).are(0xF8000000, 0xFFFFFFFF, 1)
  values(bit32.lrotate(0x80000001, 1), bit32.rrotate(3, 33)).are(3, 0x80000001)
end)

case("extract and replace work on a field inside 32 bits", function()
  values(bit32.extract(0xABCD, 4, 8), bit32.extract(2, 1), bit32.replace(0xABCD, 0x1FF, 4, 8)).are(0xBC, 1, 0xAFFD)
  fails("bit32.extract(1, 30, 3)", "trying to access non-existent bits")
end)
