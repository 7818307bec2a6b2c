-- marks: luajit
-- string.buffer, and its format for values.
local buffer = require "string.buffer"
local ffi = require "ffi"

local function hex(text) return (text:gsub(".", function(byte) return ("%02x"):format(byte:byte()) end)) end

case("a buffer is a queue of bytes", function()
  local b = buffer.new():put("a", 1.5, setmetatable({}, { __tostring = function() return "obj" end }), buffer.new(100):put "z")
  values(#b, tostring(b), b:tostring(), b .. "!", 1 .. b, getmetatable(b)).are(8, "a1.5objz", "a1.5objz", "a1.5objz!", "1a1.5objz", "buffer")
  values(b:skip(1):get(3, 0, 1)).are("1.5", "", "o")
  values(b:putf("%03d", 7):get(2, nil, 5)).are("bj", "z007", "")
  values(b:set "text":get(), b:put "x":reset():get(), b:put "y":free():put "w":get()).are("text", "", "w")
end)

case("a buffer keeps its order while it is filled and drained", function()
  local b, taken, expected = buffer.new(), {}, {}
  for i = 1, 3000 do
    expected[i] = ("%d,"):format(i):rep(i % 7)
    taken[i] = b:put(expected[i]):get(i % 23)
    if i % 500 == 0 then collectgarbage() end
  end
  equal(table.concat(taken) .. b:get(), table.concat(expected))
end)

case("C code reads and writes a buffer in place", function()
  local b = buffer.new():put "ab"
  local room, size = b:reserve(100)
  check(size >= 100 and ffi.istype("uint8_t *", room))
  ffi.copy(room, "cd", 2)
  equal(ffi.string(b:commit(2):ref()), "abcd")
  equal(ffi.string(ffi.cast("const char *", b), 3), "abc")
  local array = ffi.new("char[4]", "xyz")
  equal(b:putcdata(array, 2):get(), "abcdxy")
  b:set(array, 3)
  array[0] = 65
  values(b:get(1), b:put "!":get(), ffi.string(array)).are("A", "yz!", "Ayz")
end)

case("a buffer serves as text for load, write and format", function()
  local b = buffer.new():put "return 7"
  local file = io.tmpfile()
  file:write(b)
  file:seek "set"
  values(load(b)(), file:read "*a", ("%s"):format(b), #b).are(7, "return 7", "return 7", 8)
  file:close()
end)

case("bad arguments are errors", function()
  local b = buffer.new()
  equal(error_of(b.put, b, {}), "bad argument #2 to '?' (string/number/__tostring expected, got table)")
  equal(error_of(b.put, b, b), "bad argument #2 to '?' (cannot put buffer into itself)")
  equal(error_of(b.get, io.stdout), "bad argument #1 to '?' (buffer expected, got userdata)")
  equal(error_of(b.skip, b, -1), "bad argument #2 to '?' (number out of range)")
  equal(error_of(b.commit, b, 1000), "bad argument #2 to '?' (number out of range)")
end)

case("values are encoded in LuaJIT's format", function()
  local samples = {
    { nil, "00" }, { true, "02" }, { 1, "07000000000000f03f" }, { "ab", "226162" }, { {}, "08" }, { { true, false }, "0c030201" },
    { { [0] = true, false }, "0a020201" }, { { a = true }, "0901216102" }, { { true, a = false }, "0d020102216101" },
    { -2LL, "10feffffffffffffff" }, { 2ULL, "110200000000000000" }, { 1i, "120000000000000000000000000000f03f" },
  }
  for _, sample in ipairs(samples) do
    local text = buffer.encode(sample[1])
    values(hex(text), hex(buffer.encode(buffer.decode(text)))).are(sample[2], sample[2])
  end
  for size, start in pairs { [191] = "df78", [192] = "e000", [8127] = "feff", [8128] = "ffe0" } do
    local text = buffer.encode(("x"):rep(size))
    values(hex(text:sub(1, 2)), #buffer.decode(text)).are(start, size)
  end
  values(buffer.decode "\6\254\255\255\255", buffer.decode "\12\4\2\0\1").are(-2, { true, nil, false })
end)

case("a stream of values comes back, with dictionaries of keys and metatables", function()
  local class = {}
  local b = buffer.new { dict = { "name", false, "size" }, metatable = { class } }
  equal(hex(b:encode(setmetatable({ size = true }, class)):tostring()), "0e0009010f0202")
  local value = { 1, nil, 3, name = { [true] = "name" }, [-1.5] = 0 / 0 }
  local object = b:encode(value):decode()
  values(object, getmetatable(object) == class, b:decode(), #b).are({ size = true }, true, value, 0)
  equal(error_of(buffer.new, { dict = { 1 } }), "bad options table")
end)

case("what cannot be encoded or decoded is an error", function()
  local cycle = {}
  cycle[1] = cycle
  equal(error_of(buffer.encode, print), "cannot serialize 'function'")
  equal(error_of(buffer.encode, cycle), "too deep to serialize")
  equal(error_of(buffer.decode, "\19"), "cannot deserialize tag 0x13")
  equal(error_of(buffer.decode, "\0\0"), "left-over data in buffer")
  equal(error_of(buffer.decode, "\9\2\2\2\2\2"), "duplicate table key")
  equal(error_of(buffer.decode, "\15\0"), "cannot deserialize dictionary index 1")
  local text = buffer.encode { 1, x = { "text", 2LL } }
  for size = 0, #text - 1 do equal(error_of(buffer.decode, text:sub(1, size)), "unexpected end of buffer") end
end)

case("a count in damaged data reserves no memory", "perigee", function()
  equal(error_of(buffer.decode, "\12\255\255\255\255\127"), "unexpected end of buffer")
end)
