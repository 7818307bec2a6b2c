-- marks: since-5.1
case("missing arguments are nil and extra ones are dropped", function()
  local function pair(a, b) local c return a, b, c end
  values(pair(1)).are(1, nil, nil)
  values(pair(1, 2, 3)).are(1, 2, nil)
end)

case("a method call evaluates its object once and passes it first", function()
  local object, count = { inner = {} }, 0
  function object.inner:is(other, extra) return self == other, extra end
  local function get() count = count + 1 return object.inner end
  values(get():is(object.inner, 5)).are(true, 5)
  equal(count, 1)
end)

case("a method may have a name too long to be interned", function()
  local name = ("m"):rep(60)
  equal(run("local o = ... return o:" .. name .. "()", { [name] = function() return 7 end }), 7)
end)

case("varargs keep their count and their nils", function()
  local function rest(_, ...) return select("#", ...), ... end
  values(rest()).are(0)
  values(rest(1, nil, 3, nil)).are(3, nil, 3, nil)
  local function adjusted(...) local a, b = ... return (...), a, b, ..., "end" end
  values(adjusted(1)).are(1, 1, nil, 1, "end")
  values(run("return ...", "a", nil)).are("a", nil)
end)

case("thousands of values pass through arguments and results", function()
  local function pass(...) return ... end
  local list = { pass(pass(string.byte(("x"):rep(5000), 1, -1))) }
  values(#list, list[5000]).are(5000, 120)
end)

case("tail calls use no stack", "heavy", function()
  local odd
  local function even(n, ...) if n == 0 then return true, ... end return odd(n - 1, ...) end
  function odd(n, ...) if n == 0 then return false end return even(n - 1, ...) end
  values(even(1200000, "a")).are(true, "a")
  local callable = setmetatable({}, { __call = function(self, n) if n == 0 then return "done" end return self(n - 1) end })
  equal(callable(1200000), "done")
end)

case("a tail call adjusts results for the first caller, and may call a builtin", function()
  local function inner() return 1, 2, 3 end
  local function outer(a, b, c, d) return inner(d, c, b, a) end
  local a, b, c, d = outer()
  values(a, b, c, d).are(1, 2, 3, nil)
  values((function(...) return select(2, ...) end)(1, 2, 3)).are(2, 3)
end)

case("the function is fetched before its arguments run", function()
  local t = { f = function() return "old" end }
  equal(t.f((function() t.f = nil end)()), "old")
end)
