local binary = {
  add = "+", sub = "-", mul = "*", div = "/", mod = "%", pow = "^", idiv = "//",
  band = "&", bor = "|", bxor = "~", shl = "<<", shr = ">>", concat = "..",
}

case("a binary metamethod gets its operands in source order, constants included", function()
  for event, operator in pairs(binary) do
    local object = setmetatable({}, { ["__" .. event] = function(a, b) return { a, b }, "dropped" end })
    for _, constant in ipairs { "1", "(-1)", "2.5", "100000", "'s'" } do
      local value = run("return " .. constant)
      values(run("local o = ... return o " .. operator .. " " .. constant, object)).are({ object, value })
      values(run("local o = ... return " .. constant .. " " .. operator .. " o", object)).are({ value, object })
    end
  end
end)

case("the left operand's metamethod wins", function()
  local function named(name) return setmetatable({}, { __add = function() return name end }) end
  values(named("a") + named("b"), {} + named("b")).are("a", "b")
end)

case("a unary metamethod gets its operand twice", function()
  local function both(a, b) return rawequal(a, b) and "twice" end
  local object = setmetatable({ 1 }, { __unm = both, __bnot = both, __len = both })
  values(-object, ~object, #object, rawlen(object)).are("twice", "twice", "twice", 1)
end)

case("concatenation groups from the right around a metamethod", function()
  local function text(x) return type(x) == "table" and "o" or x end
  local o = setmetatable({}, { __concat = function(a, b) return "(" .. text(a) .. text(b) .. ")" end })
  equal("a" .. "b" .. o .. "c" .. 1, "ab(oc1)")
end)

case("__eq is asked only about two different tables, and gives a boolean", function()
  local calls = 0
  local a = setmetatable({}, { __eq = function() calls = calls + 1 return 0 end })
  values(a == a, a == 1, a == io.stdout, calls).are(true, false, false, 0)
  values(a == {}, {} == a, a ~= {}, rawequal(a, {}), calls).are(true, true, false, false, 3)
end)

case("greater-than swaps the operands of __lt and __le, and a constant keeps its type", function()
  local seen
  local o = setmetatable({}, {
    __lt = function(a, b) seen = { "lt", a, b } return 1 end,
    __le = function(a, b) seen = { "le", a, b } end,
  })
  values(o < 1, seen).are(true, { "lt", o, 1 })
  values(o > 1.0, seen).are(true, { "lt", 1.0, o })
  values(o <= "s", seen).are(false, { "le", o, "s" })
  values(o >= 2, seen).are(false, { "le", 2, o })
end)

case("__call gets the object first and works in every kind of call", function()
  local o = setmetatable({}, { __call = function(self, ...) return type(self), ... end })
  values(o(1, nil)).are("table", 1, nil)
  values(pcall(o, 2)).are(true, "table", 2)
  values((function() return o(3) end)()).are("table", 3)
  for kind, state in o, "s" do
    values(kind, state).are("table", "s")
    break
  end
  equal(setmetatable({}, { __add = o }) + 1, "table")
end)

case("__call may itself be a callable table", "5.4", function()
  local inner = setmetatable({}, { __call = function(...) return select("#", ...) end })
  equal(setmetatable({}, { __call = inner })("x"), 3)
end)

case("__tostring and __name shape tostring", function()
  equal(tostring(setmetatable({}, { __tostring = function() return "me" end })), "me")
  matches(tostring(setmetatable({}, { __name = "Point" })), "^Point: 0x%x+$")
  fails("tostring(setmetatable({}, { __tostring = function() return {} end }))", "'__tostring' must return a string")
end)

case("__metatable hides and protects the metatable", function()
  local o = setmetatable({}, { __metatable = false })
  equal(getmetatable(o), false)
  fails(function() setmetatable(o, nil) end, "cannot change a protected metatable")
  equal(debug.getmetatable(o), { __metatable = false })
end)

case("all values of another type share one metatable", function()
  for _, pair in ipairs { { 1, 2.5 }, { true, false }, { print, run }, {} } do
    debug.setmetatable(pair[1], { __index = function(_, key) return key end, __len = function() return 9 end })
    local field, length = pair[2].name, #pair[2]
    debug.setmetatable(pair[1], nil)
    values(field, length, getmetatable(pair[2])).are("name", 9, nil)
  end
end)

case("metamethods are looked up without the metatable's own __index", function()
  local metatable = setmetatable({}, { __index = { __len = function() return 5 end } })
  equal(#setmetatable({}, metatable), 0)
end)
