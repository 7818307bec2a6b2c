-- marks: pre-5.3
case("an empty match may follow a longer one", function()
  values(("abc d"):gsub("%w*", "x")).are("xx xx", 4)
  values(("abc"):gsub("b*", "-")).are("-a--c-", 4)
  local words = {}
  for word in ("abc d"):gmatch "%w*" do words[#words + 1] = word end
  equal(words, { "abc", "", "d", "" })
end)

case("a pattern ends at a zero byte in 5.1, where %z matches one", "not-luajit", function()
  values(("a\0b"):gsub("%z", "x")).are("axb", 1)
  equal(("a\0b"):gsub("\0", "x"), in_51_else("xax\0xbx", "axb"))
  equal(("a\0b"):match "a\0c", in_51_else("a", nil))
  equal(("a\0b"):find "a\0.", in_51_else(nil, 1))
  values(("a\0b"):find "\0b").are(2, 3)
end)

case("5.1 has no class %g, and searches from the end when it starts past that", "not-luajit", function()
  values(("a g"):gsub("%g", "x"), (("a G"):gsub("[%G]", "x"))).are(in_51_else("a x", "x x"), in_51_else("a x", "axG"))
  values(("abc"):find("", 10), ("abc"):match("()", 10)).are(in_51_else(4, nil), in_51_else(4, nil))
end)

case("no pattern is too complex for 5.1", "5.1 not-luajit", function()
  for _, count in ipairs { 199, 200, 1500 } do
    local text, pattern = ("a"):rep(count), ("a?"):rep(count)
    for _ = 1, 40 do equal(text:match(pattern .. "a"), text) end
    values((text .. "," .. text):gsub(pattern .. "a", "x")).are("x,x", 2)
  end
end)

case("a malformed pattern or replacement has its old message", function()
  fails("('a'):find '%1'", "invalid capture index" .. in_51_else("", " %1"))
  fails("('a'):find '%b'", in_51_else("unbalanced pattern", "malformed pattern (missing arguments to '%b')"))
  fails("('a'):gsub('a', '%2')", "invalid capture index")
  fails("string.char(256)", "bad argument #1 to 'char' " .. in_51_else("(invalid value)", "(value out of range)"))
  if lua51 then
    values(("abc"):gsub("b", "%x"), (("abc"):gsub("b", "%"))).are("axc", "a\0c")
  else
    fails("('a'):gsub('a', '%x')", "invalid use of '%' in replacement string")
  end
end)

case("a negative limit stops gsub only in 5.1, where rep has no separator", "not-luajit", function()
  equal(("abc"):gsub("b", "x", -1), in_51_else("abc", "axc"))
  equal(("x"):rep(3, ","), in_51_else("xxx", "x,x,x"))
end)

case("integer conversions truncate, and reach 64 bits", function()
  equal(("%d %d %x %x %c"):format(3.7, -3.7, 255.9, -0.5, 65.5), "3 -3 ff 0 A")
  equal(("%d %d %x %u"):format(2 ^ 53, -2 ^ 63, 2 ^ 63, 2 ^ 64 - 2048),
    "9007199254740992 -9223372036854775808 8000000000000000 18446744073709549568")
end)

case("5.2 refuses a number that an integer conversion cannot hold", "5.2", function()
  for _, number in ipairs { "2 ^ 63", "0 / 0", "-1 / 0" } do
    fails("string.format('%d', " .. number .. ")", "bad argument #2 to 'format' (not a number in proper range)")
  end
  fails("string.format('%x', -1)", "bad argument #2 to 'format' (not a non-negative number in proper range)")
end)

case("%s stops at a zero byte unless the text is long", "not-luajit", function()
  equal(("%s|%5s|%.2s"):format("a\0b", "a\0b", "a\0b"), "a|    a|a")
  values(#("%5s"):format(("a\0"):rep(50)), #("%s"):format(("a\0"):rep(49))).are(100, 1)
  equal(("%c|%3c|%-3c|"):format(0, 0, 0), in_51_else("|  ||", "\0|  \0|\0  |"))
end)

case("%q quotes only text, with the escapes of its dialect", "not-luajit", function()
  equal(("%q"):format 'a"\r\n\0\t\200', in_51_else('"a\\"\\r\\\n\\000\t\200"', '"a\\"\\13\\\n\\0\\9\200"'))
  equal(("%q"):format(1.5), '"1.5"')
  fails("string.format('%q', nil)", "bad argument #2 to 'format' (string expected, got nil)")
end)

case("5.1 has no %a, and its %s takes only text", "5.1 not-luajit", function()
  fails("string.format('%a', 1)", "invalid option '%a' to 'format'")
  fails("string.format('%', 1)", "invalid option '%' to 'format'")
  fails("string.format('%s', {})", "bad argument #2 to 'format' (string expected, got table)")
end)

case("string.dump keeps debug information whatever it is told", "not-luajit", function()
  equal(string.dump(equal, true), string.dump(equal))
end)
