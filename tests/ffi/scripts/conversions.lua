-- marks: since-5.1
local support = dofile "../ffi/support.lua"

local function stored(type, value)
  local cell = ffi.new(type .. "[1]")
  cell[0] = value
  return cell[0]
end

case("a number is truncated and narrowed", function()
  is(stored("int8_t", 200), -56)
  is(stored("uint8_t", -1), 255)
  is(stored("int16_t", -2.9), -2)
  is(stored("uint32_t", 2 ^ 32 - 1), 2 ^ 32 - 1)
  is(stored("int64_t", -2 ^ 52), -2 ^ 52)
  is(stored("float", 16777217), 16777216)
  is(stored("double", ffi.new("int8_t", -3)), -3)
  is(stored("int", ffi.new("complex", 7.5, 1)), 7)
  is(stored("int", true), 1)
  values(stored("bool", 0.5), stored("bool", 0)).are(true, false)
end)

case("a float out of range converts alike on every processor", "perigee", function()
  is(stored("int32_t", 2 ^ 32 + 5), 5)
  is(stored("int64_t", 1e30), -2 ^ 63)
  is(stored("int64_t", 0 / 0), -2 ^ 63)
  is(ffi.new("uint64_t", 2 ^ 63 + 2048), 2 ^ 63 + 2048)
  is(stored("long double", 1.25), 1.25)
end)

case("a 64-bit integer is Lua's own where there is one, and else is boxed", function()
  if support.has_integers then
    values(stored("int64_t", math.mininteger + 1), stored("uint64_t", -1)).are(math.mininteger + 1, -1)
    values(stored("int", 3.0), stored("double", 3), ffi.cast("uint8_t", 257)).are(3, 3.0, 1)
    values(tonumber(ffi.new("int64_t", math.maxinteger)), tonumber(ffi.new("uint64_t", -1))).are(math.maxinteger, 2 ^ 64)
  else
    values(tostring(stored("int64_t", -5)), tostring(stored("uint64_t", 5))).are("-5LL", "5ULL")
    equal(tostring(ffi.cast("int64_t", 2 ^ 53) + 1), "9007199254740993LL")
    check(tonumber(ffi.cast("int64_t", 2 ^ 53) + 1) == 2 ^ 53)
  end
end)

case("a null pointer equals nil", function()
  local nulls = { stored("int *", nil), ffi.new "void *", ffi.cast("char *", 0), ffi.cast("char *", 1) - 1 }
  for index = 1, 4 do
    check(nulls[index] == nil)
    matches(tostring(nulls[index]), support.is_luajit_flavor and ": NULL$" or "^nil$")
  end
  check(ffi.cast("char *", 1) ~= nil)
end)

case("an enum takes the names of its constants", function()
  ffi.cdef "enum colour { RED, GREEN = 5, BLUE };"
  check(stored("enum colour", "BLUE") == 6)
  is(ffi.new("enum colour", 5) + "BLUE", 11)
  equal(tostring(ffi.new("enum colour", "GREEN")), "cdata<enum colour>: 5")
  equal(type(stored("enum colour", 1)) == "number", not support.is_luajit_flavor)
  refuses("cannot convert 'string' to 'enum colour'", stored, "enum colour", "BROWN")
end)

case("a pointer converts only if it is compatible, or by a cast", function()
  local numbers = ffi.new("int[2]", 1, 2)
  is(stored("const unsigned *", numbers)[1], 2)
  is(stored("int *", stored("void *", numbers))[0], 1)
  refuses("cannot convert 'int [2]' to 'short *'", stored, "short *", numbers)
  refuses("cannot convert 'const int *' to 'int *'", stored, "int *", ffi.cast("const int *", numbers))
  refuses("cannot convert 'int **' to 'const int **'", stored, "const int **", ffi.cast("int **", 8))
  refuses("cannot convert 'int **' to 'void **'", stored, "void **", ffi.cast("int **", 8))
  refuses("cannot convert 'number' to 'int *'", stored, "int *", 8)
  refuses("cannot convert 'int *' to 'int64_t'", stored, "int64_t", numbers + 0)
  is(ffi.cast("short *", ffi.cast("uintptr_t", numbers))[2], 2)
  refuses("invalid C type", ffi.cast, "int[2]", numbers)
end)

case("a string is a pointer to constant bytes, or fills an array", function()
  is(stored("const uint8_t *", "a")[0], 97)
  refuses("cannot convert 'string' to 'char *'", stored, "char *", "a")
  local record = ffi.new("struct { char text[4]; char guard; }", "xxx", 9)
  record.text = "a"
  equal(ffi.string(record.text, 4), "a\0x\0")
  record.text = "abcdef"
  equal(ffi.string(record, 5), "abcd\9")
end)

case("a string that shares its buffer with a longer one still ends in a zero byte", function()
  local short = ("a"):rep(100)
  for _ = 1, 20 do short = short .. "b" end
  local long = short .. "c"
  values(#ffi.string(ffi.cast("const char *", short)), #long).are(120, 121)
end)

case("a string literal lasts as long as its function, even one that is never called again", "heavy", function()
  local texts, functions = ffi.new "const char *[2000]", {}
  for index = 0, 1999 do
    functions[index] = (loadstring or load)(("local texts = ... texts[%d] = 'literal %d'"):format(index, index))
    functions[index](texts)
  end
  for round = 1, 3 do
    collectgarbage()
    for index = 1, 5000 do functions.other = ("another %d"):format(index + round) end
  end
  for index = 0, 1999 do equal(ffi.string(texts[index]), "literal " .. index) end
end)

case("a file is its FILE pointer", function()
  support.declare("int fileno(struct FILE *)", "_fileno")
  is(ffi.C.fileno(io.stderr), 2)
end)

case("a closed file is refused", "perigee", function()
  local file = io.tmpfile()
  file:close()
  refuses("attempt to use a closed file", ffi.C.fileno, file)
end)

case("one initializer is repeated, and after several comes zero", function()
  holds(ffi.new "int[3]", 0, 0, 0)
  holds(ffi.new("int[5]", 7), 7, 7, 7, 7, 7)
  holds(ffi.new("int[3]", 1, 2), 1, 2, 0)
  holds(ffi.new("int[3]", { 7 }), 7, 7, 7)
  holds(ffi.new("int[3]", { [0] = 1, 2 }), 1, 2, 0)
  holds(ffi.new("int[?]", 3, 7), 7, 7, 7)
  local rows = ffi.new("int[2][2]", { { 1, 2 } })  -- a reference to a row does not keep it alive
  holds(rows[1], 1, 2)
  holds(ffi.new("int[3]", ffi.new("int[3]", 1, 2, 3)), 1, 2, 3)
  holds(ffi.new("int __attribute__((vector_size(16)))", 3), 3, 3, 3, 3)
  holds(ffi.new("complex", 3), 3, 0)
  refuses("too many initializers for 'int [2]'", ffi.new, "int[2]", 1, 2, 3)
  refuses("too many initializers for 'int [2]'", ffi.new, "int[2]", { 1, 2, 3 })
  refuses("too many initializers for 'int'", ffi.new, "int", 1, 2)
end)

case("a struct takes values in order, or by name", function()
  local record = ffi.typeof "struct { int a; union { int b; float c; }; int d : 4, : 4; int e[2]; }"
  local function fields(object) return { object.a, object.b, object.d, object.e[1] } end
  equal(fields(record(1, 2, 3, { 4, 5 })), { 1, 2, 3, 5 })
  equal(fields(record { 1, 2, 3, { 4 }, "ignored" }), { 1, 2, 3, 4 })
  equal(fields(record { c = 2, d = -1, other = true }), { 0, 0x40000000, -1, 0 })
  equal(fields(record(record(1, 2))), { 1, 2, 0, 0 })
  refuses("too many initializers", record, 1, 2, 3, {}, 5)
  refuses("too many initializers", ffi.new, "union { int a, b; }", 1, 2)

  local outer = ffi.new(ffi.typeof("$[1]", record), { { 1, 2, 3 } })
  outer[0] = { b = 9 }
  equal(fields(outer[0]), { 0, 9, 0, 0 })
end)

case("an object of variable length knows its size", function()
  local list = ffi.typeof "struct { int count; short items[?]; }"
  values(ffi.sizeof(list, 3), ffi.sizeof(list(3)), ffi.sizeof(list, -1), ffi.sizeof(list, 2 ^ 30)).are(10, 10, nil, nil)
  local filled = list(3, 2, { 5, 6 })
  holds(filled.items, 5, 6)
  equal(ffi.string(ffi.new("char[?]", 3, "abcd"), 3), "abc")
  refuses("size of C type is unknown or too large", ffi.new, "int[?]", -1)
  refuses("size of C type is unknown or too large", ffi.new, "void")
end)

case("no initializer reaches past an object of variable length", "perigee", function()
  refuses("too many initializers", ffi.new, "struct { int a; int b[?]; }", 1, 0, { 1, 2 })
  refuses("too many initializers", ffi.new, "struct { int a; int b[]; }", 0, { 1 })
  refuses("too many initializers", ffi.new, "int[?]", 0, 1)
  holds(ffi.new("int[?]", 3, ffi.new("int[?]", 2, 8)), 8, 8, 0)
  holds(ffi.new("int[?]", 3, { 7 }), 7, 0, 0)
end)

case("an object has the alignment of its type", function()
  for power = 0, 12 do
    local alignment = math.floor(2 ^ power)
    local object = ffi.new(ffi.typeof("struct { char __attribute__((aligned($))) a[?]; }", alignment), 5)
    is(tonumber(ffi.cast("uintptr_t", ffi.cast("void *", object))) % alignment, 0)
    equal(ffi.sizeof(object), 5)
  end
end)

case("bit fields keep their neighbours", function()
  local bits = ffi.new "union { uint32_t all; struct { int a : 3; unsigned b : 10; bool c : 1; }; }"
  bits.all = 0xffffffff
  -- On Windows a field of another size starts a new unit, so `c` lies beyond `all`.
  values(bits.a, bits.b, bits.c).are(-1, 1023, not support.is_windows)
  bits.b, bits.c = 0x401, false
  is(bits.all, support.is_windows and 0xffffe00f or 0xffffc00f)
end)

case("string, copy and fill work on bytes", function()
  local buffer = ffi.new "char[8]"
  ffi.fill(buffer, 7, 120)
  ffi.copy(buffer + 1, "ab")
  equal(ffi.string(buffer, 8), "xab\0xxx\0")
  ffi.copy(buffer, "12345", ffi.new("int", 4))
  ffi.fill(buffer + 6, 1)
  equal(ffi.string(buffer), "1234xx")
  refuses("cannot convert 'string' to 'void *'", ffi.copy, "constant", "a")
end)

case("they refuse a null pointer, and a length that is known to be wrong", "perigee", function()
  local buffer = ffi.new "char[4]"
  refuses("null pointer", ffi.string, nil)
  refuses("null pointer", ffi.copy, buffer, nil, 1)
  refuses("length is negative", ffi.string, buffer, -1)
  refuses("length 5 exceeds the object's size of 4", ffi.fill, buffer, 5)
  refuses("length 6 exceeds the object's size of 4", ffi.copy, buffer, "12345")
  refuses("length 4 exceeds the object's size of 3", ffi.copy, buffer, "12", 4)
  equal(ffi.string(nil, 0), "")
  ffi.copy(buffer, "1234")
  equal(ffi.string(buffer), "1234")
end)

case("istype ignores qualifiers, and takes a pointer for its struct", function()
  local record = ffi.typeof "struct { int a; }"
  check(ffi.istype("const int", ffi.new "int") and ffi.istype("int64_t", ffi.typeof "long long"))
  check(ffi.istype(record, ffi.cast(ffi.typeof("const $ *", record), 8)))
  check(ffi.istype(record, ffi.new(ffi.typeof("$[1]", record))[0]))
  check(not ffi.istype("int", ffi.new "unsigned") and not ffi.istype("double", 1.5))
  check(not ffi.istype("int[3]", ffi.new "int[2]") and not ffi.istype("void *", ffi.cast("int *", 8)))
end)
