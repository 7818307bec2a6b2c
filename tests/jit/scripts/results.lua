-- marks: since-5.1
-- Several results, and the returns and tail calls of vararg functions, where no call is inlined.
local turns = hot * 8
local unpack = table.unpack or unpack

-- A site that has met more callees than it has cases for inlines none.
local function variants(body, helper)
  local all = {}
  for i = 1, 6 do all[i] = assert((loadstring or load)("local helper = ... return " .. body))(helper) end
  return all
end

local function counted(...) return { n = select("#", ...), ... } end

case("a caller gets as many results as it takes, with nil for the missing ones", function()
  for _, parameters in ipairs { "n", "n, ..." } do
    local give = variants("function(" .. parameters .. [[)
      if n == 0 then return elseif n == 1 then return 1 elseif n == 2 then return 1, 2 end
      if n == 5 then return 1, 2, 3, 4, 5 end
      return 1, 2, 3, 4, 5, 6, 7 end]])
    local counts = { 0, 1, 2, 5, 7 }
    local function upto(count, index) return index <= count and index or nil end
    for turn = 1, turns do
      local f, count = give[turn % 6 + 1], counts[turn % 5 + 1]
      f(count, "extra")
      local one = f(count)
      local a, b, c = f(count, "extra", "more")
      local _, _, _, d, e, g = f(count)
      check(one == upto(count, 1) and a == one and b == upto(count, 2) and c == upto(count, 3))
      check(d == upto(count, 4) and e == upto(count, 5) and g == upto(count, 6))
      check(select("#", f(count, turn)) == count)
    end
  end
end)

case("the results of a builtin are passed on when their number changes", function()
  local find = variants("function(text, pattern) return helper(text, pattern) end", string.find)
  for turn = 1, turns do
    local first, last, more = find[turn % 6 + 1]("abc", "b")
    check(first == 2 and last == 2 and more == nil)
  end
  equal(counted(find[1]("abc", "x")), { n = 1 })
  equal(counted(find[1]("abc", "(b)(c)")), { n = 4, 2, 3, "b", "c" })
end)

case("a vararg function returns to a metamethod's instruction, to pcall and from a coroutine", function()
  local function swap(a, b, ...) return b, a, select("#", ...) end
  local proxy = setmetatable({}, { __index = swap })
  for turn = 1, turns do
    local ok, b, a, count = pcall(swap, turn, "b", 1, 2)
    check(ok and b == "b" and a == turn and count == 2 and proxy[turn] == turn)
    b, a, count = swap(1, turn)
    check(b == turn and a == 1 and count == 0)
  end
  equal({ coroutine.wrap(swap)(1, 2, 3) }, { 2, 1, 1 })
end)

case("a tail call from a vararg function takes the place of its extra arguments", function()
  local function triple(a, b, c) return c, b, a end
  local forward = variants("function(a, ...) return helper(a, { (...) }, select('#', ...) + 0) end", triple)
  local items = { 1, 2, 3, 4, 5, 6, 7, 8, 9 }
  for turn = 1, turns do
    local count = turn % 10
    local size, first, a = forward[turn % 6 + 1](turn, unpack(items, 1, count))
    check(size == count and first[1] == (count > 0 and 1 or nil) and a == turn)
  end
end)

case("tail calls between vararg functions do not grow the stack", function()
  local ping
  local function pong(n, ...) return ping(n - 1, 1, 2) end
  function ping(n, ...)
    if n <= 0 then return select("#", ...), "done" end
    return pong(n, 1, 2, 3)
  end
  equal({ ping(300000) }, { 2, "done" })
end)

case("a traceback shows the tail call of a vararg function as the interpreter does", function()
  local function look(wanted) return wanted and debug.traceback("", 1):gsub("\n[^\n]*results.lua:%d+:", "") end
  local function forward(wanted, ...) return look(wanted) end
  local seen = {}
  for turn = 1, turns do seen[#seen + 1] = forward(turn == 1 or turn == turns, turn) or nil end
  check(seen[1]:find("tail call"))
  equal(seen[2], seen[1])
end)

case("a table is called through a `__call` that is too large to be inlined", function()
  local padding = ("a = a + 1 "):rep(120)
  local call = assert((loadstring or load)("return function(self, a, b) " .. padding .. "return self.k, a, b end"))()
  local class = { __call = call }
  local object = setmetatable({ k = "k" }, class)
  local function use(turn)
    local k, a, b = object(turn, { turn })
    return k, a - b[1], select("#", object(0))
  end
  for turn = 1, turns do use(turn) end
  equal({ use(1) }, { "k", 120, 3 })
  check(not pcall(use, {}))
  function class.__call(_, a, b) return "new", a, b end
  equal({ use(1) }, { "new", 0, 3 })
end)
