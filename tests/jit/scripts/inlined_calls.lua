-- Calls that are inlined have frames like any other, for whoever looks.
local turns = hot * 8

case("an empty list of results gives nil where it meets a longer one", function()
  local function even(n) if n % 2 == 0 then return n end end
  local one = { 1 }
  local function from_loop(n) for _ in ipairs(one) do return even(n) end end
  local found = 0
  for i = 1, turns do if from_loop(i) ~= nil then found = found + 1 end end
  equal(found, turns // 2)
end)

case("a callable table's results replace constant arguments past the frame", function()
  local callable = setmetatable({}, { __call = function() return 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 end })
  local function add(a, b, c, d, e, f, g, h, i, j, k, l) return a + b + c + d + e + f + g + h + i + j + k + l end
  local function forward(...) return (add(callable(...))) end
  local sum = 0
  for _ = 1, turns do sum = sum + forward(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) end
  equal(sum, 78 * turns)
end)

case("a callee's branch for tables is harmless when it gets a boolean", function()
  local function size(value) if type(value) == "table" then return value.n end return 0 end
  for _ = 1, turns do size { n = 1 } size(true) end
  local function after_call(a, b)
    local less = a < b
    local copy = less
    tostring(copy)
    return size(less) + 1
  end
  local function after_store(t, u)
    t.x = 5
    u.x = true
    return size(t.x) + 1
  end
  local sum, t, u = 0, { x = 1 }, { x = 1 }
  for i = 1, turns do sum = sum + after_call(i, 5) + after_store(t, u) end
  equal(sum, 2 * turns)
end)

case("a traceback lists inlined functions, tail calls and metamethods", function()
  local source = [[
    local last = ...
    local function leaf(n) if n == last then return debug.traceback("here") end end
    local function tail(n) return leaf(n) end
    local object = setmetatable({}, { __add = function(_, n) return (tail(n)) end })
    local function varargs(...) return (object + ...) end
    for i = 1, last do
      local text = varargs(i, nil)
      if text then return text end
    end]]
  local texts = {}
  for index, last in ipairs { 1, turns } do texts[index] = run(source, last) end
  matches(texts[1], "tail calls")
  equal(texts[2], texts[1])
end)

case("an error in an inlined function names its variable and its line", function()
  equal(error_of([[
    local function get(point) return point.at.x end
    for i = 1, ... + 1 do get(i <= ... and { at = { x = i } } or {}) end]], turns),
    "input:1: attempt to index a nil value (field 'at')")
end)

case("debug.getlocal sees the variables and extra arguments of inlined callers", function()
  local function look() return select(2, debug.getlocal(2, lua55 and 3 or 2)).x + select(2, debug.getlocal(2, -1)) end
  local function inner(n, ...)
    local point = { x = n }
    return n % 100 == 0 and look() or point.x + ...
  end
  local sum = 0
  for i = 1, turns do sum = sum + inner(i, 1) end
  equal(sum, turns * (turns + 1) // 2 + turns)
end)

case("debug.setlocal changes a constant of an inlined caller", function()
  local function change(n) if n > turns - 10 then debug.setlocal(2, 2, 5) end end
  local function inner(n)
    local constant = 1
    change(n)
    return constant
  end
  local sum = 0
  for i = 1, turns do sum = sum + inner(i) end
  equal(sum, turns + 40)
end)

case("a __close metamethod sees the variables of the function that returns", "5.4", function()
  equal(run([[
    local sum = 0
    local closer = setmetatable({}, { __close = function() sum = sum + select(2, debug.getlocal(2, 2)) end })
    local function leave(n)
      local double = n * 2
      local _ <close> = closer
      return 1
    end
    for i = 1, ... do leave(i) end
    return sum]], turns), turns * (turns + 1))
end)

case("an inlined metamethod can yield, also in a comparison", function()
  local meta = { __lt = function() return coroutine.yield() end, __index = function() return (coroutine.yield()) end }
  local object = setmetatable({}, meta)
  local resume = coroutine.wrap(function()
    local count = 0
    for _ = 1, turns do
      if object < object then count = count + 1 end
      if object.key then count = count + 2 end
    end
    return count
  end)
  local result = resume()
  for i = 1, 2 * turns do result = resume(i % 4 < 2) end
  equal(result, turns // 2 * 3)
end)

case("a hook that an inlined function sets sees its return and the rest of the loop", function()
  local source = [[
    local last, events = ..., {}
    local function note(event, line) events[#events + 1] = line or event end
    local function arm(n) if n % 50 == 0 then debug.sethook(n == last and note or nil, "crl") end end
    local function outer(n) arm(n)
      return n end
    for i = 1, last + 1 do outer(i) end
    debug.sethook()
    return events]]
  equal(run(source, turns // 50 * 50 + 50), run(source, 50))
end)

case("inlined recursion overflows the stack with an error", "heavy", function()
  local function depth(n) if n == 0 then return 0 end return 1 + depth(n - 1) end
  for _ = 1, hot do depth(10) end
  matches(error_of(depth, -1), "stack overflow")
  equal(depth(1000), 1000)
end)

case("compiled frames go on after the stack has shrunk under them", function()
  local function deep(n) if n > 0 then return 1 + deep(n - 1) end return 0 end
  local function disturb(n) if n % (turns // 4) == 0 then deep(turns) collectgarbage() collectgarbage() end end
  local function add(...) local a, b, c = ... return a + b + c end
  local sum = 0
  coroutine.wrap(function() for i = 1, turns do disturb(i) sum = sum + add(1, 2, add(1, 1, 1)) end end)()
  equal(sum, 6 * turns)
end)

case("a table that is called in a tail call has a frame of its own, and its metamethod may change", function()
  local function describe(self, n, ...)
    if n == turns then return debug.getinfo(1, "t").istailcall, self, select("#", ...) end
    return n
  end
  local first, second = setmetatable({}, { __call = describe }), setmetatable({}, { __call = describe })
  local function make(callable, n) return callable(n, nil) end
  local function run(a, b)
    for i = 1, turns do
      local result, self, extras = make(i % 2 == 0 and a or b, i)
      if i == turns then return result, self, extras end
    end
  end
  values(run(first, second)).are(true, first, 1)
  getmetatable(first).__call = function(_, n) return -n end
  values(run(first, second)).are(-turns, nil, nil)
end)

case("an operator that meets several classes calls the metamethod of each", function()
  local function class(weight)
    return { __add = function(a, b) return weight * a.x + b.x end }
  end
  local objects = { setmetatable({ x = 1 }, class(10)), setmetatable({ x = 2 }, class(100)) }
  local function total()
    local sum = 0
    for i = 1, turns do sum = sum + (objects[i % 2 + 1] + objects[1]) end
    return sum // (turns // 2)
  end
  equal(total(), 11 + 201)
  setmetatable(objects[2], class(1000))
  equal(total(), 11 + 2001)
end)

case("a vararg function with a loop may be inlined twice at one call, with more and fewer arguments", "heavy", function()
  local function pick(is_one) if is_one then return 1 else return 1, 2, 3 end end
  local function digits(...)
    local sum = 0
    for i = 1, 3 do sum = sum + i end
    local text = string.format("%d", sum)
    return #text
  end
  local reads = 0
  local proxy = setmetatable({}, { __index = function()
    reads = reads + 1
    collectgarbage(reads % 7 == 0 and "collect" or "count")
    return 1
  end })
  local function add_up()
    local is_first, total = true, 0
    for _ = 1, 3 do
      for _ = 1, is_first and 300 or 0 do total = total + 1 end
      total = total + digits(pick(is_first))
      local object, key = proxy, 12345
      total = total + object[key]
      is_first = false
    end
    if total < 0 then print(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16) end  -- for a large frame
    return total
  end
  for _ = 1, 3000 do equal(add_up(), 306) end
end)
