case("escapes in short strings give their bytes", function()
  equal("\a\b\f\n\r\t\v\\\"\'", string.char(7, 8, 12, 10, 13, 9, 11, 92, 34, 39))
  equal("\65\066\0671\0", "ABC1" .. string.char(0))
  equal("\x41\xfF", string.char(65, 255))
  equal("\u{41}\u{e9}\u{20AC}\u{0001F600}", "A\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80")
  equal(run("return 'a\\z  \n\t b\\\nc'"), "ab\nc")
end)

case("long strings drop a first line break and end only at their own level", function()
  equal(run("return [[\nx\\n]]"), "x\\n")
  equal(run("return [==[]]]=]]==]"), "]]]=]")
  equal(run("return [[]]"), "")
end)

case("every kind of line end is one line, and a newline in a long string", function()
  for _, ending in ipairs { "\n", "\r", "\r\n", "\n\r" } do
    equal(run("return [[a" .. ending .. "b]]"), "a\nb")
    equal(error_of("-- one" .. ending .. ending .. "error('x')"), "input:3: x")
  end
end)

case("comments may be long, and a broken opening makes a short one", function()
  equal(run("--[==[ ]] \n return 1 ]==] return 2"), 2)
  equal(run("--[= not long\nreturn 3"), 3)
  equal(run("return 4 --"), 4)
end)

case("a numeral is a float if it has a point or an exponent, or is too large in decimal", function()
  values(3, 3., .5, 1e2, 1E+2, 5e-1).are(3, 3.0, 0.5, 100.0, 100.0, 0.5)
  values(0xff, 0x.8, 0x1p4, 0XA.8P-1).are(255, 0.5, 16.0, 5.25)
  equal(9223372036854775807, math.maxinteger)
  equal(9223372036854775808, 2.0 ^ 63)
  equal(1e999, math.huge)
end)

case("hexadecimal integers wrap around", function()
  values(0xffffffffffffffff, 0x10000000000000001, 0x8000000000000000).are(-1, 1, math.mininteger)
end)

case("constants that compare equal keep their own type and sign", function()
  values(run("return 1, 1.0, 0.0, -0.0, 0, 2^53, 9007199254740992, '1'"))
    .are(1, 1.0, 0.0, -1 / math.huge, 0, 2.0 ^ 53, 1 << 53, "1")
end)

case("bytes outside ASCII pass through strings and comments", function()
  equal(run("--\xff\0\nreturn '\xfe\0\x80'"), "\xfe\0\x80")
end)

case("empty statements and calls without parentheses parse", function()
  equal(run(";;; local f = ... ; return f'a' .. f[[b]] .. f{'c'}[1];", function(x) return x end), "abc")
end)
