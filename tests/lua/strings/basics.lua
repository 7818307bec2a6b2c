local max, min = math.maxinteger, math.mininteger

case("sub counts from either end and clamps", function()
  local s = "hello"
  values(s:sub(2, 3), s:sub(-3), s:sub(0), s:sub(4, 2), s:sub(-100, 100), s:sub(min, max), s:sub(6), s:sub(2, min))
    .are("el", "llo", "hello", "", "hello", "hello", "", "")
end)

case("byte and char convert between strings and codes", function()
  values(("a\0\255"):byte(1, -1)).are(97, 0, 255)
  values(("abc"):byte(-1)).are(99)
  values(("abc"):byte(4)).are()
  values(("abc"):byte(0)).are()
  values(string.char(), string.char(104, 0, 255)).are("", "h\0\255")
  fails("string.char(65, 256)", "bad argument #2 to 'char' (value out of range)")
end)

case("rep repeats with a separator", function()
  values(("ab"):rep(3), ("ab"):rep(3, ", "), ("ab"):rep(1, "-"), ("ab"):rep(0), ("ab"):rep(-1), (""):rep(3, "x"))
    .are("ababab", "ab, ab, ab", "ab", "", "", "xx")
end)

case("len, reverse, upper and lower work on bytes", function()
  local s = "aZ\0\xe9[`"
  values(s:len(), s:reverse(), s:upper(), s:lower()).are(6, "`[\xe9\0Za", "AZ\0\xe9[`", "az\0\xe9[`")
end)

case("string functions take numbers as strings, and numerals as numbers", function()
  values(string.len(1.5), string.rep(1, "3"), string.sub(12345, 2.0, "0x3")).are(3, "111", "23")
end)

case("concatenation converts numbers and leaves its operands alone", function()
  equal(1 .. 2.0 .. "" .. -3, "12.0-3")
  local base = ("x"):rep(100)
  local grown = base .. "a"
  local left, right = grown .. "b", grown .. "c"
  values(#base, grown:sub(-2), left:sub(-2), right:sub(-2)).are(100, "xa", "ab", "ac")
end)

case("arithmetic converts numerals", function()
  check("10" + 1 == 11 and " 0x10 " * "2" == 32 and -"2" == -2)
  equal("1e1" // 1, 10.0)
end)

case("tonumber reads what the lexer reads, with a sign and spaces", function()
  values(tonumber(" -0x10\n"), tonumber("+5."), tonumber(".5e1"), tonumber("0x.1p4"), tonumber("-9223372036854775808"))
    .are(-16, 5.0, 5.0, 1.0, min)
  for _, text in ipairs { "", " ", "1 2", "1e", "0x", "inf", "nan", "1\0", "- 1", "1f", ".", "1,5" } do
    values(tonumber(text)).are(nil)
  end
  values(tonumber({})).are(nil)
end)

case("tonumber reads integers in any base", function()
  values(tonumber("-ff", 16), tonumber(" Zz ", 36), tonumber("102", 2), tonumber("1.0", 10)).are(-255, 1295, nil, nil)
  fails("tonumber('1', 37)", "bad argument #2 to 'tonumber' (base out of range)")
  fails("tonumber(1, 10)", "bad argument #1 to 'tonumber' (string expected, got number)")
end)

case("long strings that grow at either end keep every earlier version", function()
  local versions, models, seed = {("-"):rep(200)}, {{("-"):rep(200)}}, 7
  local function random(n) seed = seed * 16807 % 2147483647; return seed % n + 1 end
  local side = 1
  for step = 2, 400 do
    local from = random(10) == 1 and random(step - 1) or step - 1
    if random(8) == 1 then side = 3 - side end
    local model = table.move(models[from], 1, #models[from], 1, {})
    table.insert(model, side == 1 and 1 or #model + 1, step .. ";")
    versions[step] = side == 1 and step .. ";" .. versions[from] or versions[from] .. step .. ";"
    models[step] = model
    if random(15) == 1 then equal(os.getenv(versions[random(step)]), nil) end -- C needs a zero byte after it
  end
  for step, text in ipairs(versions) do equal(text, table.concat(models[step])) end
end)
