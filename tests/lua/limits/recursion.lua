-- marks: heavy
local function overflows(body)
  matches(error_of(body), "stack overflow")
end

case("Lua calls nest 150,000 deep", function()
  local function depth(n) return n == 0 and 0 or depth(n - 1) + 1 end
  values(depth(150000), coroutine.wrap(depth)(150000)).are(150000, 150000)
end)

case("endless recursion is a catchable error, again and again, and in a coroutine", function()
  local function forever() return forever() + 1 end
  overflows(forever)
  overflows(forever)
  overflows(coroutine.wrap(forever))
end)

case("a message handler has room to run after an overflow", function()
  local function forever() return forever() + 1 end
  matches(select(2, xpcall(forever, debug.traceback)), "stack overflow.*\nstack traceback:\n")
  equal(xpcall(forever, forever), false)
end)

case("recursion through metamethods ends in an error", function()
  local o = setmetatable({}, {
    __index = function(t, key) return t[key] end, __add = function(a, b) return a + b end,
    __tostring = function(t) return tostring(t) end, __lt = function(a, b) return a < b end,
    __concat = function(a, b) return a .. b end,
  })
  for _, use in ipairs { "o.x", "o + 1", "tostring(o)", "o < o", "o .. 'x'" } do
    overflows(function() run("local o = ... return " .. use, o) end)
  end
end)

case("recursion through builtins and coroutines ends in an error", function()
  local function substitute() return (string.gsub("a", ".", substitute)) end
  local function compare() table.sort({ 1, 2 }, compare) end
  local function nest() return coroutine.wrap(nest)() end
  local function protect() local _, problem = pcall(protect) error(problem, 0) end
  for _, body in ipairs { substitute, compare, nest, protect } do overflows(body) end
end)

case("builtins and coroutines nest 150 deep", function()
  local function substitute(n) return n == 0 and "end" or (string.gsub("a", ".", function() return substitute(n - 1) end)) end
  local function nest(n) return n == 0 and "end" or coroutine.wrap(nest)(n - 1) end
  values(substitute(150), nest(150)).are("end", "end")
end)

case("a stack holds nearly a million values, and more is an error", function()
  equal(select("#", table.unpack({}, 1, 900000)), 900000)
  fails("table.unpack({}, 1, 1e7)", "too many results to unpack")
  fails("table.unpack({}, math.mininteger, math.maxinteger)", "too many results to unpack")
  overflows("string.byte(('x'):rep(2e6), 1, -1)")
end)

case("a pattern that nests too deeply is an error, and a long subject is not", function()
  fails("string.match(('a'):rep(300000), ('a?'):rep(300000))", "pattern too complex")
  equal(#(("a"):rep(300000) .. "b"):match("^(.-)b"), 300000)
end)

case("recursion fits in 512 KiB of native stack", "perigee unsanitized posix", function()
  values(spawn([[
    local function substitute() return (string.gsub("a", ".", substitute)) end
    local function nest() return coroutine.wrap(nest)() end
    local o = setmetatable({}, { __tostring = function(t) return ("%s"):format(t) end })
    print(pcall(substitute), pcall(nest), pcall(tostring, o), (load("return " .. ("("):rep(1e5))))]], "ulimit -s 512; "))
    .are("false\tfalse\tfalse\tnil\n", 0)
end)

case("protected calls nest 4,900 deep", "perigee", function()
  local function protect(n) return n == 0 and "end" or select(2, assert(pcall(protect, n - 1))) end
  equal(protect(4900), "end")
end)

case("__index and __newindex lead through 1,999 tables, and a longer chain is an error", function()
  local function chain(length, last)
    for _ = 2, length do last = setmetatable({}, { __index = last, __newindex = last }) end
    return last
  end
  local last = { x = 1 }
  local first = chain(1999, last)
  first.y = 2
  values(first.x, last.y).are(1, 2)
  fails(function() return chain(2002, last).x end, "'__index' chain too long; possible loop")
  fails(function() chain(2002, last).z = 1 end, "'__newindex' chain too long; possible loop")
end)

case("a chain of __call is as long as the stack allows, and a circular one is an error", "5.4 perigee pre-5.5", function()
  local callee = function(...) return select("#", ...), select(-1, ...) end
  for _ = 1, 100000 do callee = setmetatable({}, { __call = callee }) end
  values(callee("last")).are(100001, "last")
  local circle = {}
  overflows(function() setmetatable(circle, { __call = circle })() end)
end)
