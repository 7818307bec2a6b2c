-- marks: since-5.1
local support = dofile "../ffi/support.lua"

ffi.cdef "struct point { int x, y; };"
local function unsigned(number) return ffi.new("uint64_t", ffi.new("int64_t", number)) end
local function signed(number) return ffi.new("int64_t", number) end

case("an element or field that is an aggregate is a reference", function()
  local points = ffi.new "struct point[2][2]"
  local last = points[1][1]
  last.y = 5
  is(ffi.cast("int *", points)[ffi.new("uint8_t", 7)], 5)
  points[0][0] = last
  last.y = 6
  values(ffi.cast("struct point *", points).y, ffi.sizeof(points[0])).are(5, 16)
  matches(tostring(last), "^cdata<struct point &>: 0x%x+$")
end)

case("a bad key is an error that names the type", function()
  refuses("'struct point' has no member named 'z'", fetch, ffi.new "struct point", "z")
  refuses("'struct point' has no member named 'z'", store, ffi.new "struct point", "z", 1)
  refuses("'struct point' cannot be indexed with 'number'", fetch, ffi.new "struct point", 1)
  refuses("'int [2]' cannot be indexed with 'boolean'", fetch, ffi.new "int[2]", true)
  refuses("size of C type is unknown", fetch, ffi.cast("void *", 8), 0)
end)

case("what is const cannot be assigned, at any depth", function()
  local record = ffi.new [[struct {
    const int a; const struct point b; struct { const int c; } d; const int e : 2; const struct { int f; };
    static const int G = 7; complex h; }]]
  for _, key in ipairs { "a", "b", "d", "e", "f", "G" } do
    refuses("attempt to write to constant location", store, record, key, 1)
  end
  refuses("attempt to write to constant location", store, record.b, "x", 1)
  refuses("attempt to write to constant location", store, record.h, "re", 1)
  values(record.G, ffi.typeof(record).G).are(7, 7)
end)

case("a null pointer is an error and no crash", "perigee", function()
  local cells = ffi.new "struct { struct point *p; int (*f)(void); int &r; }"
  local null = support.is_luajit_flavor and "a null" or "a nil value"
  refuses(null, function() return cells.p.x end)
  refuses(null, function() cells.p.y = 1 end)
  refuses(null, function() return cells.f() end)
  refuses("null reference", fetch, cells, "r")
  refuses("null reference", store, cells, "r", 1)
  refuses("null reference", ffi.new, "int", ffi.new "int &")
end)

case("pointers add, subtract and compare by elements", function()
  local numbers = ffi.new("int[5]", 0, 10, 20, 30, 40)
  local third = 1 + numbers + signed(2) - 1
  values(third[0], third[-1], third - numbers, numbers - third).are(20, 10, 2, -2)
  check(numbers < third and third <= numbers + 2 and third == ffi.cast("char *", numbers) + 8 and third ~= numbers)
  refuses("attempt to perform arithmetic on 'int *' and 'int *'", function() return third + third end)
  refuses("attempt to perform arithmetic on 'void *' and 'number'", function() return ffi.cast("void *", 8) + 1 end)
  refuses("attempt to compare 'int *' with 'double [1]'", function() return third < ffi.new "double[1]" end)
end)

case("in LuaJIT's flavor, a pointer equals the string that it points to", function()
  local text = "abc"
  local pointer = ffi.cast("const char *", text)
  values(pointer == text, pointer + 1 == text).are(support.is_luajit_flavor, false)
  refuses("attempt to compare", function() return pointer < text end)
end)

case("two references to one struct are equal", function()
  local points = ffi.new "struct point[2]"
  check(points[0] == points[0] and points[1] == points + 1 and points[0] ~= points[1])
end)

case("boxed integers calculate as in C, and unsigned wins", function()
  is(signed(-7) / 2, -3)
  is(signed(-7) % 2, -1)
  is(signed(3) ^ 4, 81)
  is(signed(81) - 1.9, 80)
  equal(type(signed(1) + 1) == "number", support.has_integers)
  is(signed(2) ^ -1, 0)
  is(-ffi.new("uint32_t", 1), -1)
  equal(tostring(unsigned(1) - 2), "18446744073709551615ULL")
  equal(tostring(unsigned(-1) / 10 * 2), "3689348814741910322ULL")
  check(unsigned(-1) > signed(1) and signed(-1) < signed(1) and signed(-1) == unsigned(-1))
end)

case("no division traps", function()
  is(signed(7) / 0, -2 ^ 63)
  is(unsigned(7) % 0, 2 ^ 63)
  is(signed(-2 ^ 63) / -1, -2 ^ 63)
  is(signed(-2 ^ 63) % -1, 0)
end)

case("boxed integers have the operators of 5.3", "since-5.3", function()
  local shifted, floored, inverted = run("local u, s = ... return (u >> 60 | 16) ~ 1 & 3, s // 2, ~s", unsigned(-1), signed(-7))
  equal(tostring(shifted), "30ULL")
  is(floored, -4)
  is(inverted, 6)
end)

case("tostring and tonumber know numbers", function()
  values(tostring(ffi.new("complex", 1.5, -2)), tostring(ffi.new("complex float", 0, 1 / 0))).are("1.5-2i", "0+infI")
  equal(tostring(ffi.cast("int *", 255)), "cdata<int *>: 0x000000ff")
  is(ffi.new("float", 0.5), 0.5)
  is(ffi.new("complex", 3, 4), 3)
  values(tonumber(ffi.new "int[1]"), tonumber(ffi.cast("void *", 8))).are(nil, nil)
end)

case("tonumber stays right in hot code", function()
  local inputs, sum = { ffi.new("int", 2), "3", 4 }, 0
  for turn = 1, hot * 3 do sum = sum + tonumber(inputs[turn % 3 + 1]) end
  equal(sum, hot * 9)
end)

case("a metatype serves the struct, and pointers and references to it", function()
  local vector
  local last_assignment
  vector = ffi.metatype("struct { double x, y; }", {
    __add = function(a, b) return vector(a.x + b.x, a.y + b.y) end,
    __mul = function(factor, a) return vector(factor * a.x, factor * a.y) end,
    __unm = function(a) return -1 * a end,
    __len = function() return 2 end,
    __eq = function(a, b) return a.x == b.x end,
    __lt = function(a, b) return a.x < b.x end,
    __concat = function(a, b) return tostring(a) .. tostring(b) end,
    __call = function(a, ...) return a.x, ... end,
    __tostring = function(a) return ("(%g, %g)"):format(a.x, a.y) end,
    __index = { sum = function(a) return a.x + a.y end, x = "hidden" },
    __newindex = function(_, key, value) last_assignment = { key, value } end,
  })
  local a = vector(1, 2)
  local pointer = ffi.cast(ffi.typeof("$ *", vector), a)
  equal(-(a + 2 * pointer[0]) .. "!", "(-3, -6)!")
  values(#pointer, pointer:sum(), vector.sum(a), a == vector(1, 9), a < vector(2)).are(2, 3.0, 3.0, true, true)
  values(pointer(nil, 5)).are(1.0, nil, 5)
  check(vector ~= ffi.typeof "int" and vector ~= ffi.typeof(pointer))
  pointer.z = 8
  equal(last_assignment, { "z", 8 })
  refuses("has no member named 'z'", fetch, a, "z")
  refuses("cannot change a protected metatable", ffi.metatype, vector, {})
  refuses("invalid C type", ffi.metatype, "int", {})
end)

case("__new replaces the constructor, but not ffi.new", function()
  local counter = ffi.metatype("struct { int n; }", { __new = function(type, n) return ffi.new(type, n + 1) end })
  values(counter(1).n, ffi.new(counter, 1).n).are(2, 1)
end)

case("a tail call through __call or __new leaves no frame of its caller", function()
  local function report(_, ...) return debug.getinfo(2, "f").func, ... end
  local reporter = ffi.metatype("struct { int n; }", { __call = report, __new = report })
  for _, callee in ipairs { reporter, ffi.new(reporter) } do
    local function ordinary() return (callee()) end
    local function fixed(a, b) return callee(a, b) end
    local function variadic(...) return callee(...) end
    check(ordinary() == ordinary, "level 2 is the caller")
    for _, caller in ipairs { fixed, variadic } do
      local found, a, b = caller(1, 2)
      values(found == caller, a, b).are(false, 1, 2)
    end
  end
end)

case("a metamethod may yield", "since-5.2", function()
  local lazy = ffi.metatype("struct {}", { __index = function(_, key) return coroutine.yield(key) end })
  local resume = coroutine.wrap(function() return lazy().question end)
  values(resume(), resume(42)).are("question", 42)
end)

case("pairs and <close> use the metatype", "5.4", function()
  local closed
  local type = ffi.metatype("struct { int n; }", {
    __pairs = function(object) return next, { object.n } end,
    __close = function(object, problem) closed = { object.n, problem } end,
  })
  for key, value in pairs(type(4)) do values(key, value).are(1, 4) end
  pcall(load "local guard <close> = ... error('stop', 0)", type(3))
  equal(closed, { 3, "stop" })
  refuses("'struct point' has no '__pairs' metamethod", pairs, ffi.new "struct point")
end)

case("an operator that a type lacks is an error", function()
  local point = ffi.new "struct point"
  refuses("attempt to get length of 'struct point'", function() return #point end)
  refuses("attempt to concatenate 'struct point' and 'string'", function() return point .. "" end)
  refuses("attempt to perform arithmetic on 'struct point' and 'number'", function() return point * 2 end)
  refuses("'struct point' is not callable", function() point() end)
  check(point ~= 1)
  equal(getmetatable(point), "ffi")
end)

local function collect()
  for _ = 1, 3 do collectgarbage() end
end

case("a finalizer runs once, unless it is replaced or removed", function()
  local log = {}
  local function note(object) log[object.n] = (log[object.n] or 0) + 1 end
  local type = ffi.metatype("struct { int n; }", { __gc = note })
  ;(function()
    type(1)
    ffi.gc(type(2), nil)
    ffi.gc(type(3), function() log.replaced = true end)
    ffi.gc(ffi.new("struct { int n; }", 4), note)
    local array = ffi.new(ffi.typeof("$[1]", type), { { 5 } })
    array[0].n = 6
  end)()
  collect()
  equal(log, { 1, [4] = 1, replaced = true })
  refuses("invalid C type", ffi.gc, signed(1), print)
end)

case("an object that its finalizer has put in a pool can get a finalizer again", function()
  local pool, returns = {}, 0
  local function recycle(object) pool[#pool + 1], returns = object, returns + 1 end
  local function borrow() ffi.gc(table.remove(pool) or ffi.new "int[1]", recycle) end
  for _ = 1, 5 do
    borrow()
    collect()
  end
  equal({ returns, #pool }, { 5, 1 })
end)

case("a C function can be a finalizer, and many small objects bring a collection", "perigee", function()
  ffi.cdef "void *malloc(size_t); void free(void *);"
  ffi.gc(ffi.C.malloc(100), ffi.C.free)
  local freed = 0
  for _ = 1, 3000 do
    ffi.gc(ffi.C.malloc(100), function(block) freed = freed + 1 ffi.C.free(block) end)
  end
  check(freed > 0)
  collect()
  check(freed >= 2999)
end)

case("a pointer takes 32 bytes, and an array counts as Lua's memory", "perigee heavy", function()
  local list, pointer = {}, ffi.cast("char *", 8)
  for index = 1, 10000 do list[index] = true end
  collect()
  local before = collectgarbage "count"
  for index = 1, 10000 do list[index] = pointer + index end
  collect()
  check((collectgarbage "count" - before) * 1024 < 34 * 10000)
  list.large = ffi.new("char[?]", 1e6)
  check((collectgarbage "count" - before) * 1024 > 1e6)
end)
