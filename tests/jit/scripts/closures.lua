-- Closures that compiled code makes share their variables just as the interpreter's do.
local turns = hot * 4

local function keep_some(make)
  local kept = {}
  for i = 1, turns do kept[i % 8 + 1] = make(i) end
  return kept[turns % 8 + 1], kept[(turns - 1) % 8 + 1]
end

case("closures that leave a scope together share its variables", function()
  local function new(x)
    local unit = { step = 2 }
    return { get = function() return x end, add = function() x = x + unit.step end }
  end
  local last, before = keep_some(function(i) return new(i) end)
  last.add()
  values(last.get(), before.get()).are(turns + 2, turns - 1)
  equal(debug.upvalueid(last.get, 1), debug.upvalueid(last.add, 1))
  equal(debug.upvalueid(last.get, 1) == debug.upvalueid(before.get, 1), false)
end)

case("a closure that leaves its scope may capture itself, and its parent's variables", function()
  local function new(n)
    local function outer()
      local function count(k) return k == 0 and n or count(k - 1) + 1 end
      return count
    end
    return outer()
  end
  local last, before = keep_some(function(i) return new(i) end)
  collectgarbage()
  values(last(3), before(0)).are(turns + 3, turns - 1)
end)

case("a closure that escapes early sees later assignments, in whatever order variables are captured", function()
  local kept = {}
  local function run(i)
    local a, b, c = 1, 2, 3
    kept[1] = function() return b end
    kept[2] = function() return a + c end
    kept[3] = function() b = b + 1; return c + b + a end
    a, b, c = i, 2 * i, 3 * i
    return kept[1]()
  end
  local sum = 0
  for i = 1, turns do sum = sum + run(i) end
  values(sum, kept[3](), kept[2](), kept[1]()).are(turns * (turns + 1), 6 * turns + 1, 4 * turns, 2 * turns + 1)
end)

case("open variables follow a stack that grows, and outlive their coroutine", function()
  local function deep(n) if n > 0 then return deep(n - 1) + 1 end return 0 end
  local getter
  local function body(i)
    local value = { i }
    getter = function() return value[1] end
    if i == turns then deep(5000); value = { -i }; coroutine.yield() end
  end
  coroutine.wrap(function() for i = 1, turns do body(i) end end)()
  collectgarbage()
  collectgarbage()
  equal(getter(), -turns)
end)

local function constant(value) return function() return value end end
local function sum_of(first, second) return function() return first() + second() end end

local function call_often(f)
  local total = 0
  for _ = 1, turns do total = total + f() end
  return total // turns
end

case("a loop that has inlined one composition of closures runs another", function()
  equal(call_often(sum_of(sum_of(constant(1), constant(2)), constant(4))), 7)
  equal(call_often(sum_of(constant(8), sum_of(constant(16), constant(32)))), 56)
  equal(call_often(sum_of(constant(1), constant(0.5))), 1.0)
end)

case("a variable that nothing assigns changes once it is joined to another", function()
  local function cell(value) return function(new) value = new end end
  local function differences(read, write)
    local total = 0
    for i = 1, turns do
      local before = read()
      write(i)
      total = total + read() - before
    end
    return total
  end
  for _ = 1, 3 do equal(differences(constant(0), cell(0)), 0) end
  local read, write = constant(0), cell(0)
  debug.upvaluejoin(read, 1, write, 1)
  equal(differences(read, write), turns)
end)

local function counter(n) return function(step) n = n + step; return n end end

case("a closure that has outlived its variable keeps the latest value when it escapes after all", function()
  local kept
  for i = 1, turns do
    local count = counter(i)
    count(1)
    count(i == turns - 1 and 0.5 or 2)
    if i >= turns - 1 then kept = { count, kept } end
    count(10)
  end
  collectgarbage()
  values(kept[1](0), kept[2][1](0)).are(turns + 13, turns + 10.5)
end)

case("a closure with one variable in scope and one beyond it sees both", function()
  local kept
  for i = 1, turns do
    local outer, both = 0, nil
    do
      local inner = { i }
      both = function() inner = { inner[1] + outer }; return inner[1] end
    end
    outer = 1
    both()
    if i == turns then kept = both end
    outer = 100
  end
  collectgarbage()
  values(kept(), kept()).are(turns + 101, turns + 201)
end)

case("closures made by one that has outlived a variable share it", function()
  local function bank(total) return function(step) return function() total = total + step; return total end end end
  local one, ten
  for i = 1, turns do
    local account = bank(i)
    local first, second = account(1), account(10)
    first()
    if second() == turns + 11 then one, ten = first, second end
  end
  values(one(), ten()).are(turns + 12, turns + 22)
  equal(debug.upvalueid(one, 1), debug.upvalueid(ten, 1))
end)

case("a callback that is first called once its maker is compiled", function()
  local function each(list, visit) for i = 1, #list do visit(list[i]) end end
  local function sum(list) local total = 0; each(list, function(v) total = total + v end); return total end
  local empty, full, total = {}, { 1, 2 }, 0
  for i = 1, 2 * turns do
    each(full, constant(i))
    total = total + sum(i > turns and full or empty)
  end
  equal(total, 3 * turns)
end)
