case("an accumulator turns from integer to float to string", function()
  local sum, turns = 0, hot * 4
  for i = 1, turns + 2 do
    if i <= turns then sum = sum + 1 elseif i == turns + 1 then sum = sum + 0.5 else sum = sum .. "!" end
  end
  equal(sum, turns .. ".5!")
end)

case("a function that was hot on integers takes floats, numerals and objects", function()
  local function combine(a, b) return a * b - a // b, a < b end
  for i = 1, hot do combine(i, 3) end
  local object = setmetatable({}, { __mul = rawlen, __idiv = function() return 5 end, __lt = function() return 1 end })
  values(combine(7.0, 2)).are(11.0, false)
  values(combine(object, 2)).are(-5, true)
  values(combine(math.mininteger, -1)).are(0, true)
  check(combine("7", "2") == 11)
  matches(error_of(combine, 1, 0), "attempt to divide by zero")
  matches(error_of(combine, 1), "arithmetic on a nil value %(local 'b'%)")
end)

case("integers wrap, and floats reach NaN and minus zero, in a hot loop", function()
  local turns = 2 * hot
  local n, unordered, product = math.maxinteger - turns + 1, 0, 1.0
  for i = 1, turns do
    n = n + 1
    local x = (turns - i) / (turns - i)
    if not (x <= 1) then unordered = unordered + 1 end
    product = -(turns - i + 0.0)
  end
  values(n, unordered, product).are(math.mininteger, 1, -0.0)
end)

case("a hot read meets a hole, the end, and other kinds of key and container", function()
  local function get(t, key) return t[key] end
  local list = { 1, 2, 3 }
  for i = 1, hot do get(list, i % 3 + 1) end
  list[2] = nil
  values(get(list, 2), get(list, 4), get(list, 0), get(list, 3.0), get(list, "1"), get("s", "len"))
    .are(nil, nil, nil, 3, nil, string.len)
  equal(get(setmetatable(list, { __index = { 0, "filled" } }), 2), "filled")
end)

case("one site reads a field from many shapes", function()
  local objects, sum = {}, 0
  for i = 1, 10 do
    objects[i] = run("return { " .. ("pad%d = 0, "):rep(i):format(1, 2, 3, 4, 5, 6, 7, 8, 9, 10) .. "x = ... }", i)
  end
  for variety = 1, 10 do
    for i = 1, hot do sum = sum + objects[i % variety + 1].x - (i % variety + 1) + 1 end
  end
  equal(sum, 10 * hot)
end)

case("a store is seen through another name for the same table", function()
  local function f(a, b, key)
    local before = a.x + a[1]
    b[key], b[1] = a.x + 1, a[1] + 1
    return a.x + a[1] - before
  end
  local a, b = { 0, x = 0 }, { 0, x = 0 }
  for _ = 1, hot do f(a, b, "y") end
  values(f(a, b, "x"), f(a, a, "y"), f(a, a, "x")).are(0, 1, 2)
end)

case("a callee may change the loop's locals and reallocate its list", function()
  local list, step, sum = { 1 }, 1, 0
  local function maybe_change(i)
    if i ~= hot then return end
    for j = 1, 100 do list[j] = 10 end
    step = 0.5
  end
  for i = 1, hot + 1 do
    sum = sum + list[1] * step
    maybe_change(i)
  end
  equal(sum, hot + 5.0)
end)

case("a hot call meets other callees and other numbers of results", function()
  local function call(f) local a, b = f(1) return a, b end
  local function adder(n) return function(x) return x + n end end
  local add_one = adder(1)
  for _ = 1, hot do call(add_one) end
  values(call(adder(5))).are(6, nil)
  values(call(function() end)).are(nil, nil)
  values(call(function(...) return 0, ... end)).are(0, 1)
  values(call(setmetatable({}, { __call = type }))).are("table", nil)
end)

case("a table or closure that escapes late is whole and distinct", function()
  local escaped, turns = {}, hot * 4
  for i = 1, turns do
    local point = { x = i }
    local function get() return point end
    point.x = point.x + 1
    if i >= turns - 1 then escaped[#escaped + 1] = get end
  end
  values(escaped[1](), escaped[2]()).are({ x = turns }, { x = turns + 1 })
end)

case("hot builtins meet unusual arguments", function()
  local function f(x, i) return math.floor(x), math.abs(x), math.max(x, 0), ("abc"):byte(i), ("abc"):sub(i, i) end
  for i = 1, hot do f(i + 0.5, 2) end
  values(f(-1e100, 9)).are(-1e100, 1e100, 0, nil, "")
  values(f(math.mininteger, -1)).are(math.mininteger, math.mininteger, 0, 99, "c")
end)
