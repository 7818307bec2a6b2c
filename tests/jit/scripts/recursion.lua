-- A function that calls itself skips the checks of its entry, and must still notice all that they are for.

case("an argument changes its type, or is left out, deep in the recursion", function()
  local odd
  local function sum(n, step)
    if n <= 0 then return 0 end
    if n == odd then return sum(n - 1.0, 0.5) + sum(-1) end
    return (step or 100) + sum(n - 1, step)
  end
  for _ = 1, hot do sum(10, 1) end
  equal(sum(10, 1), 10)
  odd = 5
  for _ = 1, hot do sum(10, 1) end
  equal(sum(10, 1), 7.0)
  equal(sum(3), 300)
end)

case("another closure of the same function has its own upvalues", function()
  local function make(weight)
    local next_one
    local function walk(n) return n == 0 and 0 or weight + (next_one(n - 1)) end
    next_one = walk
    return walk, function(other) next_one = other end
  end
  local walk, link = make(1)
  for _ = 1, hot do walk(8) end
  link((make(100)))
  equal(walk(8), 701)
end)

case("the stack grows under it, also in a new coroutine", function()
  local function depth(n) if n == 0 then return 0 end return 1 + depth(n - 1) end
  for _ = 1, hot do depth(5) end
  equal(coroutine.wrap(depth)(hot), hot)
  equal(depth(2 * hot), 2 * hot)
end)

case("an endless one overflows the stack", "heavy", function()
  local function endless(n) return 1 + endless(n + 1) end
  matches(error_of(endless, 1), "stack overflow")
end)

case("garbage is collected during a recursion that has no loop", function()
  local is_finalized, last
  local function churn(n)
    if is_finalized or n == 0 then return n end
    last = { n, n, n, n }
    return churn(n - 1)
  end
  for _ = 1, hot do churn(5) end
  setmetatable({}, { __gc = function() is_finalized = true end })
  check(churn(20000000) > 0 and last)
end)

case("a hook that is set on the way down sees the calls that follow", function()
  local calls, turning = 0, nil
  local function count() calls = calls + 1 end
  local function down(n)
    if n == turning then debug.sethook(count, "c") end
    return n == 0 and 0 or 1 + down(n - 1)
  end
  for _ = 1, hot do down(10) end
  turning = 6
  down(10)
  debug.sethook()
  equal(calls, 7)
end)

case("its frames are there for a traceback, and a tail call leaves none", function()
  local wants_levels
  local function levels()
    local count = 0
    while debug.getinfo(count + 1, "l") do count = count + 1 end
    return count, debug.getinfo(2, "t").istailcall
  end
  local function nest(n, is_tail)
    if n > 0 and is_tail then return nest(n - 1, is_tail) end
    if n > 0 then return (nest(n - 1, is_tail)) end
    if not wants_levels then return 0 end
    local count, was_tail = levels()
    return count + (was_tail and 1000 or 0)
  end
  for i = 1, hot do nest(9, i % 2 == 0) end
  wants_levels = true
  equal(nest(9, false) - nest(0, false), 9)
  equal(nest(9, true) - nest(0, true), 1000)
end)

-- The caller tests for the base case itself, and inlines that.

case("a base case is right for arguments that its test does not expect", function()
  local function leaves(n) if n < 2 then return n end return leaves(n - 1) + leaves(n - 2) end
  local function size(node) if not node then return 0 end return 1 + size(node.left) + size(node.right) end
  local tree = { left = { left = {}, right = {} }, right = { right = { left = {} } } }
  for _ = 1, hot do
    leaves(7)
    size(tree)
  end
  equal(leaves(10), 55)
  equal(leaves(6.0), 8.0)
  equal(leaves(3.5), 3.5)
  equal(size(tree), 7)
  tree.left.left.left, tree.right.right.right = false, 1
  matches(error_of(size, tree), "attempt to index a number value %(local 'node'%)")
  tree.right.right.right = nil
  equal(size(tree), 7)
end)

case("what comes before the test of a base case happens once for each call", function()
  local calls = 0
  local function halve(low, high)
    calls = calls + 1
    if low >= high then return end
    local middle = (low + high) // 2
    halve(low, middle)
    return halve(middle + 1, high)
  end
  for _ = 1, hot do halve(1, 16) end
  equal(calls, hot * 31)
end)

case("a parameter that changes before the test is not the argument", function()
  local function ways(n)
    n = n - 1
    if n <= 0 then return 1 end
    return ways(n) + ways(n - 1)
  end
  for _ = 1, hot do ways(7) end
  equal(ways(10), 89)
end)

case("an error in a base case has all its frames", function()
  local weight = 1
  local function sum(n)
    if n == 0 then return weight + 1 end
    return sum(n - 1) + sum(n - 1)
  end
  for _ = 1, hot do sum(4) end
  weight = nil
  local function depth()
    local level = 2
    while debug.getinfo(level, "f").func == sum do level = level + 1 end
    return level - 2
  end
  for n = 0, 6 do equal(select(2, xpcall(sum, depth, n)), n + 1) end
end)
