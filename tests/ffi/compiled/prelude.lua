-- The declarations and functions that the compiled cases and the generated programs share.
ffi = require(jit and "ffi" or "perigee.ffi")
C = ffi.C
load = loadstring or load

ffi.cdef [[
  enum colour { RED, GREEN = 5, BLUE = -3 };
  struct pair { double x, y; };
  struct mixed { int8_t tag; int32_t count; float weight; uint16_t port; bool flag; };
  struct bits { uint32_t low : 3; int32_t middle : 11; uint32_t high : 18; int64_t wide : 40; bool set : 1; };
  struct __attribute__((packed)) tight { uint8_t first; uint32_t second; int32_t third : 20; };
  union overlay { uint64_t whole; int32_t halves[2]; uint8_t bytes[8]; float singles[2]; };
  struct nest { struct pair at; int16_t grid[2][3]; union overlay over; enum colour colour; static const int SIZE = 7; };
  struct node { struct node *next; int value; };
  struct list { int count; double items[?]; };
  int abs(int);
  long long llabs(long long);
  double ldexp(double, int);
  float fmaxf(float, float);
  size_t strlen(const char *);
  void *memset(void *, int, size_t);
  void *memchr(const void *, int, size_t);
  int snprintf(char *, size_t, const char *, ...);
  long long strtoll(const char *, char **, int);
  void qsort(void *, size_t, size_t, int (*)(const int *, const int *));
  extern int opterr;
]]

-- A text that is the same on every run, so it has no address.
function show(value)
  if type(value) == "number" then return value ~= value and "nan" or ("%.17g"):format(value) end
  return (tostring(value):gsub("0x%x+", "ADDRESS"))
end

function bytes_of(object, size)
  return (ffi.string(object, size or ffi.sizeof(object)):gsub(".", function(byte) return ("%02x"):format(byte:byte()) end))
end
