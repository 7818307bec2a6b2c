local text = "aé€😀"

case("char and codepoint are inverses", function()
  values(utf8.char(97, 0xE9, 0x20AC, 0x1F600), utf8.char()).are(text, "")
  values(utf8.codepoint(text, 1, -1)).are(97, 0xE9, 0x20AC, 0x1F600)
  fails("utf8.codepoint('\\xff')", "invalid UTF-8 code")
  fails("utf8.char(-1)", "bad argument #1 to 'char' (value out of range)")
end)

case("len counts characters or gives the first bad position", function()
  values(utf8.len(text), utf8.len(text, 4), utf8.len(text, 1, 2), utf8.len("")).are(4, 2, 2, 0)
  for _, bad in ipairs { "\x80", "\xC0\x80", "\xE2\x82", "\xF4\x90\x80\x80", "\xff" } do
    values(utf8.len("ab" .. bad)).are(nil, 3)
  end
end)

case("offset finds the nth character in either direction", function()
  values(utf8.offset(text, 3), utf8.offset(text, -1), utf8.offset(text, 0, 5), utf8.offset(text, 5), utf8.offset(text, 6))
    .are(4, 7, 4, 11, nil)
  fails("utf8.offset('é', 1, 2)", "initial position is a continuation byte")
end)

case("codes and charpattern walk the characters", function()
  local seen = {}
  for position, code in utf8.codes(text) do seen[position] = code end
  equal(seen, { 97, 0xE9, [4] = 0x20AC, [7] = 0x1F600 })
  values(text:gsub(utf8.charpattern, "x")).are("xxxx", 4)
  fails("for _ in utf8.codes('a\\xff') do end", "invalid UTF-8 code")
end)
