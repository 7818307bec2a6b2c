-- marks: since-5.1
local support = dofile "../ffi/support.lua"

ffi.cdef [[
  int abs(int);
  size_t strlen(const char *);
  char *strchr(const char *, int);
  double frexp(double, int *);
  float fmaxf(float, float);
  complex conj(complex);
  typedef struct { long quot, rem; } ldiv_t;
  ldiv_t ldiv(long, long);
  void qsort(void *, size_t, size_t, int (*)(const int *, const int *));
  int no_such_function(void);
  enum { ANSWER = 42 };
]]
support.declare("int snprintf(char *, size_t, const char *, ...)", "_snprintf")
support.declare("int close(int)", "_close")
support.declare("extern int opterr", "_daylight")
local C = ffi.C

case("a call converts its arguments and its result", function()
  equal(C.abs(-3.7), 3)
  is(C.strlen "four", 4)
  equal(ffi.string(C.strchr("a=b", 61)), "=b")
  check(C.strchr("a", 61) == nil)
  local exponent = ffi.new "int[1]"
  values(C.frexp(12, exponent), exponent[0]).are(0.75, 4)
  local result = C.ldiv(17, 5)
  is(result.quot * 10 + result.rem, 32)
end)

case("a call passes floats and complex numbers", "posix", function()
  values(C.fmaxf(1, 2.5), tostring(C.conj(ffi.new("complex", 1, 2)))).are(2.5, "1-2i")
end)

case("a bad call is an error", function()
  refuses("wrong number of arguments for function call", C.abs)
  refuses("wrong number of arguments for function call", C.abs, 1, 2)
  refuses("bad argument #2 to 'strchr' (cannot convert 'table' to 'int')", function() C.strchr("a", {}) end)
end)

local function format(...)
  local buffer = ffi.new "char[2000]"
  C.snprintf(buffer, 2000, ...)
  return ffi.string(buffer)
end

case("further arguments are promoted", function()
  equal(format("%s %g %g %d %d %lld %s %p", "text", 1.5, ffi.new("float", 0.25), ffi.new("int8_t", -3), true,
               ffi.new("int64_t", 2 ^ 40), ffi.new("char[3]", "ab"), nil),
        "text 1.5 0.25 -3 1 1099511627776 ab " .. (support.is_windows and "0000000000000000" or "(nil)"))
  equal(format(support.has_integers and "%lld" or "%g", 7), "7")
  refuses("cannot convert 'table' to 'void *'", format, "", {})
end)

case("a call may have hundreds of arguments", "perigee", function()
  local numbers = {}
  for index = 1, 200 do numbers[index] = index + 0.5 end
  equal(format(("%g "):rep(200), (table.unpack or unpack)(numbers)), table.concat(numbers, " ") .. " ")
end)

case("what cannot be passed is refused", "perigee", function()
  refuses("cannot pass or return 'int128_t' by value", ffi.cast("void (*)(__int128)", C.abs), 1)
  ffi.cdef "struct unknown; struct huge { char bytes[100000]; };"
  refuses("cannot pass or return 'struct unknown' by value", ffi.cast("struct unknown (*)(void)", C.abs))
  refuses("too large (limit is 65536 bytes)", ffi.cast("void (*)(struct huge)", C.abs), {})
end)

case("errno is that of the last C call", function()
  ffi.errno(0)
  C.close(-1)
  collectgarbage()
  values(ffi.errno(5), C.abs(1), ffi.errno()).are(9, 1, 5)
end)

case("a library has functions, variables and constants", function()
  C.opterr = 7
  values(C.opterr, C.ANSWER).are(7, 42)
  refuses("attempt to write to constant location", store, C, "abs", 1)
  refuses("missing declaration for symbol 'undeclared'", fetch, C, "undeclared")
  refuses(support.is_windows and "no_such_function: " or "undefined symbol: no_such_function", fetch, C, "no_such_function")
end)

case("load completes a name, and follows a linker script", "posix", function()
  is(ffi.load("libm.so.6").fmaxf(1, 2), 2)
  is(ffi.load("m.so.6").fmaxf(1, 2), 2)
  local script = temporary_file(("/* GNU ld script */\nGROUP ( libm.so.6 AS_NEEDED ( other ) )\n%80s"):format "")
  is(ffi.load(script).fmaxf(1, 2), 2)
  refuses("libno_such_library.so: cannot open shared object file", ffi.load, "no_such_library")
end)

case("the target is described", function()
  values(ffi.os, ffi.abi "win").are(support.is_windows and "Windows" or "Linux", support.is_windows)
  values(ffi.abi "le", ffi.abi "64bit", ffi.abi "32bit").are(true, true, false)
  check(ffi.arch == "x64" or ffi.arch == "arm64")
end)

local function ascending(a, b) return a[0] - b[0] end

case("C calls a Lua function", function()
  local numbers = ffi.new("int[5]", 3, 1, 5, 2, 4)
  C.qsort(numbers, 5, 4, ascending)
  holds(numbers, 1, 2, 3, 4, 5)
  is(ffi.cast("int8_t (*)(int8_t, float, bool)", function(a, b, c) return c and a * b end)(-3, 2.5, true), -7)
end)

case("a callback can be redirected and freed", function()
  local callback = ffi.cast("int (*)(void)", function() return 1 end)
  callback:set(function() return 2 end)
  is(callback(), 2)
  callback:free()
  refuses("bad callback", callback.free, callback)
  refuses("bad callback", callback.free, ffi.cast("int (*)(int)", C.abs))
end)

case("a freed callback is an error and no crash, even if it frees itself", "perigee", function()
  local callback
  callback = ffi.cast("int (*)(int)", function(n)
    callback:free()
    ffi.cast("double (*)(void)", print):free()
    return n + 1
  end)
  local copy = ffi.cast("int (*)(int)", callback)
  is(callback(1), 2)
  refuses("attempt to call a null function pointer", callback, 1)
  refuses("attempt to call a callback that has been freed", copy, 1)
end)

case("a function that is passed again gets the same callback, which lives as long as it is needed", "perigee", function()
  local address_of = ffi.cast("uintptr_t (*)(void (*)(void))", function(f) return ffi.cast("uintptr_t", f) end)
  local function handler() end
  equal(tonumber(address_of(handler)), tonumber(address_of(handler)))
  check(ffi.cast("void (*)(void)", handler) ~= ffi.cast("void (*)(void)", handler))
  local answer = {}
  local callback = ffi.cast("int (*)(void)", function() return #answer + 1 end)
  collectgarbage()
  is(callback(), 1)
end)

case("an error in a callback crosses the C frames", function()
  local problem = {}
  for _ = 1, 300 do
    check(error_of(C.qsort, ffi.new "int[2]", 2, 4, ffi.cast("int (*)(const int *, const int *)", function()
      error(problem)
    end)) == problem)
  end
  local function returns_nothing() end
  matches(error_of(ffi.cast("int (*)(void)", returns_nothing)),
          ":" .. debug.getinfo(returns_nothing).lastlinedefined .. ": cannot convert 'nil' to 'int'")
end)

case("a callback runs in the calling coroutine, may move its stack, and cannot yield", "perigee", function()
  local function depth(n) return n == 0 and 0 or 1 + depth(n - 1) end
  coroutine.wrap(function()
    local own = coroutine.running()
    is(ffi.cast("int (*)(int)", function(n) return coroutine.running() == own and depth(n) end)(3000), 3000)
    refuses("attempt to yield across", ffi.cast("void (*)(void)", function() coroutine.yield() end))
  end)()
end)

case("endless recursion through a callback is an error", "perigee", function()
  local callback
  callback = ffi.cast("void (*)(void)", function() callback() end)
  refuses("C stack overflow", callback)
end)
