-- marks: since-5.2
case("a global is a field of _ENV", function()
  local equal = equal
  local environment = { x = 1 }
  do
    local _ENV = environment
    y = x + 1
    function f() return y end
  end
  equal(environment.f(), 2)
  equal(y, nil)
end)

case("a parameter named _ENV serves as the environment", function()
  local function sum(_ENV) return a + b end
  values(sum { a = 1, b = 2 }, sum { b = 10, a = 20 }).are(3, 30)
end)

case("assigning to _ENV changes it for every function of the chunk", function()
  equal(run("local function get() return x end _ENV = { x = 5 } return get()"), 5)
end)

case("the environment's metatable sees absent globals", function()
  local log = {}
  local environment = setmetatable({}, {
    __index = function(_, name) return name .. "?" end,
    __newindex = function(_, name, value) log[name] = value end,
  })
  load("a = b", "chunk", "t", environment)()
  equal(log, { a = "b?" })
end)

case("_G is an ordinary global, and the registry holds the real table", "pre-5.5", function()
  check(_G._G == _G and debug.getregistry()[2] == _G and debug.getregistry()[1] == coroutine.running())
  local globals = _G
  _G = nil
  local found = run("return print")
  globals._G = globals
  check(found == print)
end)

case("a nil environment is an error only when a global is used", "since-5.3", function()
  equal(load("return 1", "=input", "t", nil)(), 1)
  fails(load("return x", "=input", "t", nil), "attempt to index a nil value (upvalue '_ENV')")
end)
