-- `pcall` and `xpcall` that have been inlined, and whose function then does what it had not done.
local turns = hot * 8

local function warmed(body, ...)
  for _ = 1, turns do body(...) end
  return body
end

case("an error in an inlined function is caught, with its position", function()
  local function add(a, b) return a + b end
  local try = warmed(function(a) local ok, sum = pcall(add, a, 1) return ok, sum end, 1)
  values(try(2.5)).are(true, 3.5)
  local ok, message = try {}
  equal(ok, false)
  matches(message, "^[^:]*protected_calls.lua:10: attempt to perform arithmetic on a table value %(local 'a'%)")
  values(try(2)).are(true, 3)
end)

case("the handler of an inlined xpcall sees the frames of the failure", function()
  local function field(t) return t.x end
  local function callers() return debug.getinfo(2, "f").func == field and debug.getinfo(3, "f").func == xpcall end
  local try = warmed(function(t) local ok, value = xpcall(field, callers, t) return ok, value end, { x = 1 })
  values(try(nil)).are(false, true)
end)

case("the innermost of two inlined calls catches", function()
  local function inner(x) return -x end
  local function outer(x, y) return select(2, pcall(inner, x)), -y end
  local try = warmed(function(x, y) local ok, a, b = pcall(outer, x, y) return ok, type(a), b end, 1, 2)
  values(try({}, 2)).are(true, "string", -2)
  values(try(1, {})).are(false, "string", nil)
end)

case("a function that begins to yield does so through an inlined pcall", function()
  local function maybe_yield(x) if x == 0 then return coroutine.yield("paused") end return x end
  local try = warmed(function(x) local ok, value = pcall(maybe_yield, x) return ok, value end, 1)
  local resume = coroutine.wrap(try)
  equal(resume(0), "paused")
  values(resume("resumed")).are(true, "resumed")
end)

case("one site may be pcall and xpcall in turn, of a function with a loop and a tail call", function()
  local job
  local function leaf(sum) return sum + job.bonus end
  local function work()
    local sum = 0
    for i = 1, 3 do sum = sum + i end
    return leaf(sum)
  end
  local callers, jobs, total = { pcall, xpcall }, {}, 0
  for i = 1, hot * 4 do jobs[i] = { bonus = i > hot * 4 - 10 and 0.5 or 1 } end
  for i = 1, hot * 4 do
    job = jobs[i]
    local _, value = callers[i % 2 + 1](work, print)
    total = total + value
  end
  equal(total, hot * 28 - 5.0)
end)
