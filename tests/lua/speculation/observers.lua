-- marks: since-5.1
-- Whatever looks at running code sees the same when that code is hot.

case("getlocal and setlocal reach a hot caller's variables", function()
  local seen
  local function meddle(i)
    if i < hot then return end
    seen = { debug.getlocal(2, 1) }
    debug.setlocal(2, 1, 0.5)
    debug.setlocal(2, 2, 100)
  end
  local function loop()
    local sum, constant = 0, 1
    for i = 1, hot do
      meddle(i)
      sum = sum + constant
    end
    return sum
  end
  values(loop(), seen).are(100.5, { "sum", hot - 1 })
end)

case("an error in hot nested calls has the traceback of a cold one", "since-5.3", function()
  local source = [[
    local function inner(t) return t.x.y end
    local function middle(t) return inner(t) + 1 end
    local function tail(t) return middle(t) end
    local turns, good = ..., { x = { y = 1 } }
    for i = 1, turns do tail(i < turns and good or {}) end]]
  local function outcome(turns)
    local thread = coroutine.create(load(source, "=input"))
    return debug.traceback(thread, select(2, coroutine.resume(thread, turns)))
  end
  matches(outcome(1), "^input:1: attempt to index a nil value %(field 'x'%)")
  equal(outcome(hot), outcome(1))
end)

case("a hook that is set inside a hot loop fires at once", function()
  local lines = {}
  run([[local hot, hook = ...
    local function start(i) if i == hot then debug.sethook(hook, "l") end end
    for i = 1, hot do
      start(i)
      local x = i
    end
    debug.sethook()]], hot, function(_, line) lines[#lines + 1] = line end)
  equal(lines, { 5, 3, 7 })
end)

case("a hot loop keeps its state across yields, errors and collections", function()
  local function fail_sometimes(i) if i % 10 == 0 then error(i) end return 0 end
  local step = coroutine.wrap(function()
    local count, total = 0, 0.0
    for i = 1, hot do
      local box = { i }
      if not pcall(fail_sometimes, i) then count = count + 1 end
      total = total + coroutine.yield() + box[1] - i
    end
    return count, total
  end)
  for i = 1, hot do
    step(0.5)
    if i % 500 == 0 then collectgarbage() end
  end
  values(step(0.5)).are(math.floor(hot / 10), hot / 2)
end)

case("a finalizer's assignment ends a loop that waits for it", "since-5.2", function()
  local done, turns = false, 0
  local kept = {}
  while not done and turns < 10000000 do
    turns = turns + 1
    if turns == hot * 4 then setmetatable({}, { __gc = function() done = true end }) end
    kept[1] = { turns }
  end
  check(done)
end)
