local pack, packsize, unpack = string.pack, string.packsize, string.unpack

case("integers of every size pack in both byte orders and extend their sign", function()
  values(pack("<i3", -2), pack(">I2", 0x102), pack("<i10", -1)).are("\xfe\xff\xff", "\1\2", ("\xff"):rep(10))
  for size = 1, 16 do
    for _, order in ipairs { "<", ">", "=" } do
      local format = order .. "i" .. size .. "I" .. size
      values(unpack(format, pack(format, -100, 200))).are(-100, 200, 2 * size + 1)
    end
  end
end)

case("an integer that does not fit is an error", function()
  fails("string.pack('b', 128)", "bad argument #2 to 'pack' (integer overflow)")
  fails("string.pack('B', -1)", "bad argument #2 to 'pack' (unsigned overflow)")
  fails("string.unpack('<i9', ('\\1'):rep(9))", "9-byte integer does not fit into Lua Integer")
end)

case("floats pack as IEEE 754", function()
  values(pack(">f", 1), pack(">d", -2)).are("\x3f\x80\0\0", "\xc0\0\0\0\0\0\0\0")
  values(unpack("fn", pack("fn", 0.5, 0.1))).are(0.5, 0.1, 13)
end)

case("strings pack with a size, a length or a zero", function()
  equal(pack("c4s1z", "ab", "cd", "ef"), "ab\0\0\2cdef\0")
  values(unpack("c2s1z", "-ab\2cdef\0", 2)).are("ab", "cd", "ef", 10)
  fails("string.pack('c1', 'ab')", "bad argument #2 to 'pack' (string longer than given size)")
  fails("string.unpack('s1', '\\5ab')", "bad argument #2 to 'unpack' (data string too short)")
end)

case("alignment pads only when asked for", function()
  values(packsize("bi8"), packsize("!bi8"), packsize("!4bi8"), packsize("!bXi4x"), packsize("hlj T"))
    .are(9, 16, 12, 5, package.config:sub(1, 1) == "\\" and 22 or 26) -- a long has 32 bits on Windows
  fails("string.pack('!i3', 1)", "bad argument #1 to 'pack' (format asks for alignment not power of 2)")
end)

case("a wrong format is an error", function()
  fails("string.pack('y')", "invalid format option 'y'")
  fails("string.pack('i17', 1)", "integral size (17) out of limits [1,16]")
  fails("string.packsize('z')", "bad argument #1 to 'packsize' (variable-length format)")
  fails("string.unpack('b', 'a', 3)", "bad argument #3 to 'unpack' (initial position out of string)")
end)
