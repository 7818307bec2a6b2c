-- marks: since-5.1 perigee
local json = require "perigee.json"
local decode, encode, null = json.decode, json.encode, json.null

local function refuses(text, expected)
  fails(function() decode(text) end, "invalid JSON at " .. expected)
end

local function cannot_encode(value, expected, options)
  fails(function() encode(value, options) end, "cannot encode " .. expected)
end

case("every kind of value is decoded", function()
  equal(decode ' {"a": [1, -2.5, "x", true, false, null], "b": {"c": {}}}\r\n\t',
    { a = { 1, -2.5, "x", true, false, null }, b = { c = {} } })
  values(decode "null", decode "false", decode '""', decode "0").are(null, false, "", 0)
  equal(decode '{"a": 1, "a": 2}', { a = 2 })
end)

case("empty arrays, empty objects and null survive a round trip", function()
  for _, text in ipairs { "[]", "{}", "null", "[[],{},null,[null]]", '{"a":[],"b":{},"c":null}' } do
    equal(encode(decode(text)), text)
  end
  local list = decode "[1]"
  list[1] = nil
  values(encode(list), encode {}, encode(json.array()), encode(nil)).are("[]", "{}", "[]", "null")
end)

case("integers keep all 64 bits, and larger ones become floats", "since-5.3", function()
  for _, number in ipairs { 0, -1, 9007199254740993, math.maxinteger, math.mininteger } do
    equal(encode(number), tostring(number))
    equal(decode(encode(number)), number)
  end
  equal(decode "[9223372036854775808, -9223372036854775809, 18446744073709551616]", { 2.0 ^ 63, -2.0 ^ 63, 2.0 ^ 64 })
end)

case("floats stay floats, with the fewest digits that keep all their bits", "since-5.3", function()
  equal(encode { 1.0, -0.0, 0.1, 100000.0, 1e15, 1e16, 1e-4, 1e-5, 5e-324, 1 / 3 },
    "[1.0,-0.0,0.1,100000.0,1000000000000000.0,1e+16,0.0001,1e-05,5e-324,0.3333333333333333]")
  local bits = 1
  for _ = 1, math.min(hot, 5000) do
    bits = bits * 6364136223846793005 + 1442695040888963407
    for _, number in ipairs { (string.unpack("d", string.pack("j", bits))), bits / 1e9 } do
      if number - number == 0 then equal(decode(encode(number)), number) end
    end
  end
end)

case("where numbers are doubles, a whole one has no fraction, however it was computed", "pre-5.3", function()
  equal(encode { 1, 4 / 2, 0.5 + 0.5, 1e15, 2 ^ 53, 1e16, 0.1, 1 / 3, -1 / math.huge },
    "[1,2,1,1000000000000000,9007199254740992,1e+16,0.1,0.3333333333333333,-0]")
  equal(encode { [4 / 2] = "b", [1] = "a" }, '["a","b"]')
  equal(decode "[-0, 2.0, 9007199254740993, -9223372036854775807]", { -1 / math.huge, 2, 2 ^ 53, -2 ^ 63 })
  equal(decode "9007199254740993" - 1, 2 ^ 53 - 1)
end)

case("numbers with extreme exponents or many digits are rounded correctly", function()
  equal(decode "[0e999, 1e-999, -1e-99999999999999999999, 0.123456789012e-2147483639]", { 0.0, 0.0, -1 / math.huge, 0.0 })
  equal(decode("1" .. ("0"):rep(400) .. "e-400"), 1.0)
  equal(decode("0." .. ("0"):rep(400) .. "1e401"), 1.0)
  equal(decode "[2.2250738585072011e-308, 1.7976931348623157E+308]",
    { 2 ^ -1022 - 2 ^ -1074, (2 - 2 ^ -52) * 2 ^ 1023 })
  equal(decode("9007199254740993." .. ("0"):rep(1000) .. "1"), 9007199254740994.0)
  refuses("[1e309]", "line 1, column 2: number too large")
  refuses("-1e99999999999999999999", "line 1, column 1: number too large")
end)

case("escapes are read and written", function()
  equal(decode [["\"\\\/\b\f\n\r\t\u0000\u00e9\u20AC\ud83d\ude00é"]], '"\\/\b\f\n\r\t\0é€😀é')
  equal(encode '"\\/\b\f\n\r\t\0\31\127é😀', [["\"\\/\b\f\n\r\t\u0000\u001f]] .. '\127é😀"')
  equal(decode [[{"\u0000": "a\nb", "c": "d"}]], { ["\0"] = "a\nb", c = "d" })
end)

case("a special byte is found at every position of a string", function()
  for before = 0, 17 do
    for _, after in ipairs { 0, 1, 7, 8, 50 } do
      local function around(middle) return ("x"):rep(before) .. middle .. ("y"):rep(after) end
      for raw, written in pairs { ['"'] = '\\"', ["\\"] = "\\\\", ["\31"] = "\\u001f", [" "] = " ", ["é"] = "é" } do
        equal(encode(around(raw)), '"' .. around(written) .. '"')
        equal(decode('"' .. around(written) .. '"'), around(raw))
      end
      cannot_encode(around "\128", "a string with invalid UTF-8")
      refuses('"' .. around "\255" .. '"', "line 1, column " .. before + 2 .. ": invalid UTF-8")
    end
  end
end)

case("UTF-8 is valid up to its limits and no further", "since-5.3", function()
  for _, code in ipairs { 0x80, 0x7ff, 0x800, 0xd7ff, 0xe000, 0xffff, 0x10000, 0x10ffff } do
    local text = utf8.char(code)
    equal(decode(encode(text)), text)
    cannot_encode(text:sub(1, -2), "a string with invalid UTF-8")
    refuses('"' .. text:sub(1, -2), "line 1, column 2: invalid UTF-8")
  end
  for _, text in ipairs { "\xc0\x80", "\xc1\xbf", "\xe0\x9f\xbf", "\xed\xa0\x80", "\xed\xbf\xbf", "\xf0\x8f\xbf\xbf",
    "\xf4\x90\x80\x80", "\xf5\x80\x80\x80", "\xe2\x82x", "\xf0\x9f\x98x", "\xbf" } do
    cannot_encode(text, "a string with invalid UTF-8")
    refuses('"' .. text .. '"', "line 1, column 2: invalid UTF-8")
  end
end)

case("a fault is reported with its line, and its column in characters", function()
  refuses('{\r\n  "é": [1 2]\r\n}', "line 2, column 11: expected ',' or ']'")
  refuses("", "line 1, column 1: unexpected end of the text")
  refuses('["abc', "line 1, column 6: unexpected end of the text")
  refuses("[1,]", "line 1, column 4: expected a value")
  refuses('{"a":1,}', "line 1, column 8: expected a key in double quotes")
  refuses('{"a" 1}', "line 1, column 6: expected ':'")
  refuses('{"a":1]', "line 1, column 7: expected ',' or '}'")
  refuses("1 2", "line 1, column 3: unexpected text after the value")
  refuses("01", "line 1, column 2: unexpected text after the value")
  refuses("[1.]", "line 1, column 4: expected a digit")
  refuses("[1e+]", "line 1, column 5: expected a digit")
  refuses("[-]", "line 1, column 3: expected a value")
  refuses("NaN", "line 1, column 1: expected a value")
  refuses('"\\x"', "line 1, column 2: invalid escape")
  refuses('"\\u12"', "line 1, column 2: expected four hexadecimal digits after '\\u'")
  refuses('"a\nb"', "line 1, column 3: control character in a string")
end)

case("a zero byte does not end the text", function()
  refuses("123\0", "line 1, column 4: unexpected zero byte")
  refuses("[1]\0garbage", "line 1, column 4: unexpected zero byte")
  refuses('"a\0b"', "line 1, column 3: unexpected zero byte")
end)

case("a string that shares its buffer with a longer one ends where it ends", function()
  local text = (" "):rep(300)
  for _ = 1, 10 do text = text .. " " end
  for digit = 1, 3 do text = text .. digit end
  local longer = text .. "4"
  values(decode(text), decode(longer)).are(123, 1234)
end)

case("half of a surrogate pair is refused", function()
  for _, text in ipairs { [["\ud800"]], [["\udc00"]], [["\ud800\u0041"]], [["\udc00\udc00x"]] } do
    refuses(text, "line 1, column 2: half of a surrogate pair")
  end
end)

case("a text with a byte-order mark is read like one without", "since-5.2", function()
  equal(decode '\xef\xbb\xbf["é"]', { "é" })
  equal(decode '\xff\xfe[\0"\0\xe9\0"\0]\0', { "é" })
  equal(decode '\xfe\xff\0[\0"\0\xe9\0"\0]', { "é" })
  values(decode "\xff\xfe\0\0\x37\0\0\0", decode "\0\0\xfe\xff\0\0\0\x37").are(7, 7)
  refuses("\xef\xbb\xbf", "line 1, column 1: unexpected end of the text")
end)

case("UTF-16 that is damaged or has no mark is named as the cause", "since-5.2", function()
  refuses("[\0]\0", "line 1, column 2: unexpected zero byte (UTF-16 needs a byte-order mark)")
  refuses("\0[\0]", "line 1, column 1: unexpected zero byte (UTF-16 needs a byte-order mark)")
  refuses("[\0]", "line 1, column 2: unexpected zero byte (UTF-16 needs a byte-order mark)")
  refuses('\xff\xfe"\0\0\xd8"\0', "line 1, column 1: the text is not valid UTF-16 or UTF-32")
end)

case("nesting stops at 1000 levels, both ways", function()
  local deepest = ("["):rep(1000) .. ("]"):rep(1000)
  equal(encode(decode(deepest)), deepest)
  refuses(("["):rep(100000), "line 1, column 1001: nested more than 1000 deep")
  refuses(('{"a":'):rep(1001), "line 1, column 5001: nested more than 1000 deep")
  cannot_encode({ decode(deepest) }, "tables nested more than 1000 deep")
end)

case("arrays and objects of any size keep their items and their order", function()
  for _, size in ipairs { 1, 31, 32, 33, 63, 64, 65, 128, 129, 700 } do
    local list, members = {}, {}
    for index = 1, size do
      list[index] = index % 3 == 0 and { index } or index
      members[index] = ('"k%d":[%d]'):format(index, index)
    end
    local decoded = decode(encode(list))
    equal(decoded, list)
    equal(#decoded, size)
    local object = "{" .. table.concat(members, ",") .. "}"
    equal(encode(decode(object)), object)
  end
  local long_key = ("k"):rep(100)
  equal(decode(encode { [long_key] = 1 }), { [long_key] = 1 })
end)

case("an array may have more items than the stack", "heavy", function()
  equal(#decode("[" .. ("0,"):rep(1100000) .. "0]"), 1100001)
end)

case("a sequence is an array, in whatever order it was filled", function()
  local list = {}
  for index = 20, 1, -1 do list[index] = index end
  equal(encode(list), "[" .. table.concat(list, ",") .. "]")
end)

case("keys can be sorted, and the text indented", function()
  local value = { b = { 1, { z = 1, y = {} } }, a = json.array(), B = null }
  equal(encode(value, { sort_keys = true }), '{"B":null,"a":[],"b":[1,{"y":{},"z":1}]}')
  local indented = '{\n  "B": null,\n  "a": [],\n  "b": [\n    1,\n    {\n      "y": {},\n      "z": 1\n    }\n  ]\n}'
  equal(encode(value, { sort_keys = true, indent = true }), indented)
  values(encode({ 1 }, { indent = 4 }), encode({ 1 }, { indent = "\t" })).are("[\n    1\n]", "[\n\t1\n]")
  fails(function() encode(1, { sorted = true }) end, "bad argument #2 to 'encode' (unknown option 'sorted')")
  matches(error_of(encode, 1, { indent = "x" }), "option 'indent' must be")
  matches(error_of(encode, 1, { indent = 17 }), "option 'indent' must be an integer from 0 to 16")
end)

case("what JSON cannot hold is an error that says where it is", function()
  local loop = { list = { {} } }
  loop.list[1].up = loop
  cannot_encode(loop, "a cycle at .list[1].up")
  cannot_encode({ a = { 1, 0 / 0 } }, "NaN at .a[2]")
  cannot_encode({ ["two words"] = -math.huge }, 'infinity at ["two words"]', { sort_keys = true })
  cannot_encode({ print }, "a function at [1]")
  cannot_encode(io.stdout, "a userdata")
  cannot_encode({ a = { ["\255"] = 1 } }, "a key with invalid UTF-8 at .a")
  cannot_encode({ [true] = 1 }, "a boolean as a key")
  cannot_encode({ [1.5] = 1 }, "a float as a key")
  cannot_encode({ 1, x = 2 }, "an array that has a string key")
  cannot_encode(setmetatable({}, { __pairs = next }), "a table with __pairs")
  local shared = { 1 }
  equal(encode { shared, shared }, "[[1],[1]]")
end)

case("integer keys outside a sequence need the mark of an object", function()
  local hint = " outside a sequence (fill holes with json.null, or mark the table with json.object)"
  cannot_encode({ 1, nil, 3 }, "the integer key 3" .. hint)
  cannot_encode({ [0] = 1 }, "the integer key 0" .. hint)
  cannot_encode({ a = 1, [404] = 1 }, "the integer key 404" .. hint)
  equal(encode(json.object { [10] = 1, [9] = 2, a = 3 }, { sort_keys = true }), '{"9":2,"10":1,"a":3}')
  equal(encode(json.object { "x" }), '{"1":"x"}')
  cannot_encode(json.object { "x", ["1"] = "y" }, "the key 1 both as an integer and as a string")
end)

case("a table keeps a metatable of its own, which can have the mark", function()
  matches(error_of(json.array, setmetatable({}, {})), "the table has a metatable")
  equal(encode(setmetatable({}, { __jsontype = "array" })), "[]")
  equal(encode(json.object(json.array())), "{}")
end)
