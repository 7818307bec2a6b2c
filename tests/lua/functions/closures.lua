-- marks: since-5.2
local function call_all(functions)
  local results = {}
  for i, f in ipairs(functions) do results[i] = f() end
  return results
end

case("closures share a variable while it is open and after it is closed", function()
  local function make()
    local n = 0
    local function add() n = n + 1 end
    add()
    n = n + 10
    return add, function() return function() return n end end
  end
  local add, getter = make()
  add()
  values(getter()(), select(2, make())()()).are(12, 11)
end)

case("each turn of every kind of loop has fresh variables", "pre-5.5", function()
  local list = run([==[
    local list = {}
    for i = 1, 2 do list[#list + 1] = function() i = i + 10 return i end end
    for _, v in ipairs { 3, 4 } do list[#list + 1] = function() return v end end
    while #list < 6 do local n = #list list[n + 1] = function() return n end end
    repeat local n = #list list[n + 1] = function() return n end until n == 7
    return list
  ]==])
  equal(call_all(list), { 11, 12, 3, 4, 4, 5, 6, 7 })
end)

case("break closes upvalues", function()
  local get
  while true do
    local x = "kept"
    get = function() return x end
    if x then break end
  end
  local reuses_the_register = "other"
  values(get(), reuses_the_register).are("kept", "other")
end)

case("goto closes upvalues, backward and forward", function()
  local list = {}
  do
    ::again::
    local n = #list
    list[n + 1] = function() return n end
    if n < 2 then goto again end
    goto out
  end
  ::out::
  local other = 99
  equal(call_all(list), { other - 99, 1, 2 })
end)

case("an error and a tail call close upvalues", function()
  local list = {}
  pcall(function() local x = 1 list[1] = function() return x end error() end)
  local function overwrite(a, b, c) return a, b, c end
  (function() local y = 2 list[2] = function() return y end return overwrite(7, 8, 9) end)()
  equal(call_all(list), { 1, 2 })
end)

case("an open upvalue follows its variable when the stack grows", function()
  local x = 0
  local function dive(n)
    if n > 0 then dive(n - 1) end
    x = x + 1
  end
  coroutine.wrap(dive)(10)
  dive(500)
  equal(x, 512)
end)

case("an upvalue outlives the suspended coroutine that holds it", function()
  local bump = coroutine.wrap(function()
    local box = { 1 }
    coroutine.yield(function() box = { box[1] + 1 } return box[1] end)
  end)()
  collectgarbage()
  bump()
  collectgarbage()
  equal(bump(), 3)
end)

case("a local function sees itself, and a local assigned a function does not", function()
  local function factorial(n) return n < 2 and 1 or n * factorial(n - 1) end
  local blind = function() return blind end
  values(factorial(20), blind()).are(2432902008176640000, nil)
end)
