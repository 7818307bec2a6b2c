-- The calling convention and the layouts of Windows. library.c has the functions.
local ffi = require "perigee.ffi"
ffi.cdef [[
  typedef struct { float x, y; } Small;
  typedef struct { char bytes[3]; } Odd;
  typedef struct { double a; long b; long long c; } Large;
  typedef struct { char a : 3; int b : 5; int c : 30; short d : 4; int : 0; char e; } Bits;
  double mixed(int, double, signed char, float, long long, double, float);
  Small swap(Small);
  Odd reverse(Odd);
  Large scale(float, Large);
  double sum(int, ...);
  double call_mixed(double (*)(int, double, signed char, float, long long, double, float));
  long long call_large(Large (*)(float, Large));
  int fill_bits(Bits*);
  unsigned long __stdcall GetCurrentProcessId(void);
  size_t strlen(const char*);
]]
local library = ffi.load(assert(os.getenv("PERIGEE_TEST_LIBRARY")))

case("the FFI knows the system", function()
  values(ffi.os, ffi.abi("win"), ffi.sizeof("long"), ffi.sizeof("wchar_t")).are("Windows", true, 4, 2)
end)

case("ffi.C has the C library and the system's", function()
  equal(tonumber(ffi.C.strlen("four")), 4)
  equal(ffi.C.GetCurrentProcessId(), require("perigee.process").id())
end)

case("integers and floats take registers and the stack by position, in hot code too", function()
  local total = 0
  for _ = 1, hot do total = total + library.mixed(1, 2, -3, 4, 5, 6, 7) end
  equal(total, 7653721.0 * hot)
  equal(library.sum(5, 1.5, 2.5, 3.5, 4.5, 5.5), 17.5)
end)

case("a struct goes in a register or by its address", function()
  local small = library.swap({ 1, 2 })
  values(small.x, small.y).are(2.0, 1.0)
  equal(ffi.string(library.reverse({ "abc" }).bytes, 3), "cba")
  local large = library.scale(2, { 1.5, -2, 3 })
  values(large.a, large.b, tonumber(large.c)).are(3.0, -4, 6)
end)

case("a callback gets its arguments, and its error crosses the C function", function()
  local seen
  equal(library.call_mixed(function(a, b, c, d, e, f, g) seen = { a, b, c, d, tonumber(e), f, g } return 2 end), 2.5)
  equal(seen, { 1, 2.0, -3, 4.0, 5, 6.0, 7.0 })
  equal(tonumber(library.call_large(function(by, given) return { 0, 0, given.c + given.b * by } end)), 7)
  fails(function() library.call_mixed(function() error("from the callback") end) end, "from the callback")
end)

case("bit fields lie where the system's compilers put them", function()
  local room = ffi.new("Bits[4]")
  local bits = room[0]
  equal(library.fill_bits(room), ffi.sizeof("Bits"))
  values(bits.a, bits.b, bits.c, bits.d, bits.e).are(1, 2, 3, 4, 5)
end)
