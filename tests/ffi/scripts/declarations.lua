-- marks: since-5.1
local support = dofile "../ffi/support.lua"

local function measures(declaration, size, alignment)
  values(ffi.sizeof(declaration), ffi.alignof(declaration)).are(size, alignment)
end

case("the basic types have their sizes, whatever the order of their words", function()
  measures("char", 1, 1)
  measures("int short unsigned", 2, 2)
  measures("long unsigned long int", 8, 8)
  measures("bool", 1, 1)
  measures("float complex", 8, 4)
  measures("complex", 16, 8)
  measures("unsigned __int16", 2, 2)
  measures("long double", 16, 16)
  measures("void", nil, 1)
  measures("int * __ptr32", 4, 4)
end)

case("a type's name reads back as it was written", function()
  for _, name in ipairs { "int", "const char *const *", "int (*(*[1][2])[3][4])[5][6]", "int (*const)()", "short []",
                          "unsigned int [?]", "int (&)[3]", "complex float (*())[2]", "uint64_t", "void *(*)()",
                          "const volatile double", "float __attribute__((vector_size(16)))" } do
    equal(tostring(ffi.typeof(name)), "ctype<" .. name .. ">")
  end
end)

case("one type has many spellings, but each anonymous struct is new", function()
  ffi.cdef "typedef const int constant_t; typedef int row_t[3];"
  check(ffi.typeof "constant_t *" == ffi.typeof "signed const (*)")
  check(ffi.typeof "const row_t" == ffi.typeof "constant_t[1 + 2]")
  check(ffi.typeof "struct { int a; }" ~= ffi.typeof "struct { int a; }")
end)

case("a struct that was only named gets its size later, in all its variants", function()
  ffi.cdef "struct late; typedef const struct late late_t;"
  local early = ffi.typeof "late_t"
  equal(ffi.sizeof(early), nil)
  ffi.cdef "struct late { struct late *next; char c; };"
  measures(early, 16, 8)
  refuses("attempt to redefine 'late'", ffi.cdef, "struct late { int a; };")
  refuses("attempt to redefine 'late'", ffi.cdef, "union late;")
end)

case("constant expressions follow C", function()
  ffi.cdef [[ enum { TEN = 10, ELEVEN }; static const uint8_t WRAPPED = 256 + 7;
              struct scoped { static const int INNER = 5; int list[6]; } scoped_object; ]]
  for expression, value in pairs {
    ["1 + 2 * 3 - 4 / 2"] = 5, ["-7 / -2 + -7 % 4 + 3"] = 3, ["1 << 4 | 3 & ~1 ^ 1"] = 19, ["ELEVEN + WRAPPED"] = 18,
    ["TEN > 9 ? 2 : 3"] = 2, ["(-1 < 0u) + (-1 < 0) + !0 + (2 >= 2) + (1 != 1)"] = 3, ["0xffffffff >> 31"] = 1,
    ["-((int)0xffffffff >> 31)"] = 1, ["010 + 0x10"] = 24, ["'a' + '\\n' + '\\x01'"] = 108,
    ['sizeof("ab" "c\\e")'] = 5, ["sizeof(long) + __alignof__(short)"] = support.is_windows and 6 or 10,
    ["scoped_object.INNER"] = 5,
    ["sizeof(((struct scoped *)0)->list)"] = 24, ["(1 && 2) + (0 || 0)"] = 1,
  } do
    equal({ expression, ffi.sizeof("char[" .. expression .. "]") }, { expression, value })
  end
end)

case("constant expressions have 64 bits, and skip what they do not need", "perigee", function()
  equal(ffi.sizeof "char[(1LL << 40) >> 38]", 4)
  equal(ffi.sizeof "char[(unsigned char)-1]", 255)
  equal(ffi.sizeof "char[1 || 1 / 0]", 1)
  equal(ffi.sizeof "char[(-9223372036854775807LL - 1) / -1 < 0]", 1)
  refuses("expression has no constant value", ffi.typeof, "char[1 / 0]")
  refuses("expression has no constant value", ffi.typeof, "char[1 << 32]")
  measures(ffi.typeof "enum { WIDE_CONSTANT = 1LL << 40 }", 8, 8)
  is(ffi.C.WIDE_CONSTANT, 2 ^ 40)
  ffi.cdef '_Static_assert(sizeof(int) == 4, "fine");'
  refuses('static assertion failed: "no"', ffi.cdef, '_Static_assert(0, "no");')
end)

case("attributes and pragmas pack and align", function()
  measures("struct __attribute__((packed)) { char a; int b; }", 5, 1)
  measures("struct { char a; int b __attribute__((__aligned__(16))); }", 32, 16)
  measures("__declspec(align(8)) char", 1, 8)
  measures("int __attribute__((mode(V4HI)))", 8, 8)
  ffi.cdef [[
    #pragma pack(push, 2)
    struct tight { char a; double b; };
    #pragma pack(pop)
    struct loose { char a; double b; };
    #pragma pack(1)
  ]]
  ffi.cdef "struct next_text { char a; double b; };"
  measures("struct tight", 10, 2)
  measures("struct loose", 16, 8)
  measures("struct next_text", 16, 8)
end)

case("offsetof finds fields, those of anonymous members, and bits", function()
  local record = ffi.typeof "struct { char a; union { short b; struct { char c, d; }; }; unsigned e : 3, f : 7; }"
  values(ffi.offsetof(record, "d")).are(3)
  values(ffi.offsetof(record, "f")).are(4, 3, 7)
  values(ffi.offsetof(record, "z")).are()
end)

case("a header's bodies, attributes and line marks are skipped", function()
  ffi.cdef [[
    # 1 "<stdin>"
    #pragma once
    __extension__ typedef long long skipped_t;
    static __inline int twice(int n) { if (n) { return n * 2.0; } return '}'; }
    extern size_t skipped_length(const char *__restrict) __asm__("" "strlen") __attribute__((pure, nonnull(1)));
    typedef unsigned long size_t;;
  ]]
  is(ffi.C.skipped_length "four", 4)
end)

case("the C library's headers are read as the preprocessor leaves them", "perigee heavy posix", function()
  local source = temporary_file "#include <complex.h>\n#include <math.h>\n#include <stdlib.h>\n#include <sys/stat.h>\n"
  local pipe = assert(io.popen("gcc -E -O2 -D_GNU_SOURCE -x c " .. source))
  ffi.cdef(pipe:read "*a")
  pipe:close()
  values(ffi.C.strtof32("1.5", nil), ffi.C.cabsf32 { 3, 4 }, ffi.C.div(7, 2).rem).are(1.5, 5.0, 1)
end)

case("text is read whatever its line ends, also with a byte order mark", "perigee", function()
  for index, line_end in ipairs { "\n", "\r\n", "\r" } do
    local text = ("\239\187\191// one\ntypedef sh\\\nort line%d_t; /* three\n*/\n#pragma pack(1)\n"):format(index)
    ffi.cdef((text:gsub("\n", line_end)))
    equal(ffi.sizeof(("line%d_t"):format(index)), 2)
    refuses("near 'wrong' at line 6", ffi.cdef, ((text .. "wrong x;"):gsub("\n", line_end)))
  end
  refuses("near byte 0", ffi.cdef, "int\0x;")
end)

case("each $ takes a type, a name or a number", function()
  local pair = ffi.typeof("struct { $ $, $; }", ffi.typeof "short", "int", "second")
  equal(ffi.offsetof(pair, "int"), 0)
  equal(ffi.sizeof(ffi.typeof("$[$][$]", pair(), 2, 3)), 24)
  ffi.cdef("typedef $ *$;", pair, "pair_pointer")
  check(ffi.typeof "pair_pointer" == ffi.typeof("$ *", pair))
  refuses("wrong number of type parameters", ffi.typeof, "$")
  refuses("wrong number of type parameters", ffi.typeof, "int", 1)
  refuses("type parameter expected, got table", ffi.typeof, "$", {})
  refuses("declaration specifier expected near '$'", ffi.typeof, "$", "int")
end)

case("a bad declaration says what is wrong, and where", function()
  refuses("declaration specifier expected near 'unknown' at line 2", ffi.cdef, "int a;\nunknown b;")
  refuses("';' expected near '}'", ffi.typeof, "struct { int a }")
  refuses("']' expected near '<eof>'", ffi.typeof, "int[3")
  refuses("'<eof>' expected near 'x'", ffi.typeof, "int x")
  refuses("undeclared or implicit tag 'misspelt'", ffi.typeof, "struct misspelt *")
  refuses("size of C type is unknown or too large", ffi.typeof, "int[0x10000][0x2000]")
  refuses("size of C type is unknown or too large", ffi.typeof, "int[-1]")
  for _, bad in ipairs { "", "const", "int int", "int &[2]", "int (void)[2]", "int[2][]", "struct { void a; }",
                         "struct { int a : 33; }", "struct { int a : 0; }", "struct { float a : 1; }",
                         "union { int a[?]; }", "char['a]" } do
    equal({ bad, (pcall(ffi.typeof, bad)) }, { bad, false })
  end
end)

case("what the FFI lacks has a message of its own", "perigee", function()
  refuses("'#define' needs a preprocessor, and the FFI has none", ffi.cdef, "#define X 1")
  refuses("only a const integer of up to 32 bits", ffi.cdef, "static const double HALF = 0.5;")
  refuses("is not the last field of a struct", ffi.typeof, "struct { int a[]; int b; }")
  refuses("an alignment must be a power of 2", ffi.typeof, "int __attribute__((aligned(3)))")
  refuses("unfinished comment", ffi.typeof, "int /*")
  refuses("nothing has been pushed", ffi.cdef, "#pragma pack(pop)")
end)

case("a definition that failed can be given again", "perigee", function()
  refuses("expected", ffi.cdef, "struct second_try { int")
  ffi.cdef "struct second_try { int a; };"
  equal(ffi.sizeof "struct second_try", 4)
end)

case("each limit of the parser is an error", "perigee", function()
  local many = 20000
  for _, deep in ipairs { "int" .. ("*"):rep(many), "int" .. ("("):rep(many), "int" .. ("[1]"):rep(many),
                          ("struct {"):rep(many), "int[" .. ("("):rep(many), "int[" .. ("-~"):rep(many),
                          "int[" .. ("1?1:"):rep(many), "int[" .. ("sizeof "):rep(many), "int[" .. ("(int)"):rep(many),
                          ("void(*)("):rep(many), ("_Alignas("):rep(many) } do
    refuses("nested too deeply (limit is 100)", ffi.typeof, deep)
  end
  equal(ffi.sizeof("int" .. ("*"):rep(90)), 8)
  refuses("nested too deeply (limit is 100)", function()
    local type = ffi.typeof "int"
    for _ = 1, 101 do type = ffi.typeof("struct { $ inner; }", type) end
  end)
  refuses("too many fields (limit is 65535)", function()
    local type = ffi.typeof "union { int a; }"
    for _ = 1, 20 do type = ffi.typeof("union { $; $; }", type, type) end
  end)
  refuses("too many parameters (limit is 255)", ffi.typeof, "void(" .. ("int,"):rep(255) .. "int)")
  refuses("too many pushes (limit is 100)", ffi.cdef, ("#pragma pack(push)\n"):rep(101))
end)

case("when there is no room for another type, the old ones still work", "perigee heavy", function()
  local int = ffi.typeof "int"
  refuses("too many C types (limit is 65535)", function()
    for length = 1, 65536 do ffi.sizeof(ffi.typeof("$[$]", int, length)) end
  end)
  is(ffi.new("int[3]", 4)[2], 4)
end)
