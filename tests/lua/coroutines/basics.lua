-- marks: since-5.1
local unpack = table.unpack or unpack
local create, resume, status, wrap, yield =
  coroutine.create, coroutine.resume, coroutine.status, coroutine.wrap, coroutine.yield

case("values pass both ways, nils included", function()
  local thread = create(function(...) return "end", yield(select("#", ...), ...) end)
  values(resume(thread, nil, 2)).are(true, 2, nil, 2)
  values(resume(thread, 3, nil)).are(true, "end", 3, nil)
  values(resume(thread)).are(false, "cannot resume dead coroutine")
end)

case("a coroutine is suspended, running, normal and dead in turn", function()
  local outer
  outer = create(function() yield(status(outer), wrap(function() return status(outer) end)()) end)
  equal(status(outer), "suspended")
  values(resume(outer)).are(true, "running", "normal")
  equal(status(outer), "suspended")
  resume(outer)
  equal(status(outer), "dead")
end)

case("an active coroutine cannot be resumed", "since-5.2", function()
  local main = coroutine.running()
  values(resume(main)).are(false, "cannot resume non-suspended coroutine")
  values(resume(create(resume), main)).are(true, false, "cannot resume non-suspended coroutine")
end)

case("running and isyieldable tell the main thread from a coroutine", "since-5.3", function()
  local function describe() return select(2, coroutine.running()), coroutine.isyieldable() end
  values(describe()).are(true, false)
  values(wrap(describe)()).are(false, true)
  fails(yield, "attempt to yield from outside a coroutine")
end)

case("an error kills the coroutine and reaches resume unchanged", "since-5.2", function()
  local problem = {}
  local thread = create(function() error(problem) end)
  check(select(2, resume(thread)) == problem)
  equal(status(thread), "dead")
  check(error_of(wrap(error), problem) == problem)
end)

case("wrap adds its caller's position to an error message", function()
  equal(error_of("local f = coroutine.wrap(function()\nerror('x') end)\nf()"), "input:3: input:2: x")
  fails("local f = coroutine.wrap(function() end) f() f()", "cannot resume dead coroutine")
end)

case("a builtin can be the body", "since-5.2", function()
  local echo = wrap(yield)
  values(echo(1, 2)).are(1, 2)
  values(echo(3)).are(3)
  values(wrap(pcall)(yield, 4)).are(4)
end)

case("nested generators yield to their own resumers", function()
  local function range(n) return wrap(function() for i = 1, n do yield(i) end end) end
  local seen = {}
  for square in wrap(function() for i in range(4) do yield(i * i) end end) do seen[#seen + 1] = square end
  equal(seen, { 1, 4, 9, 16 })
end)

case("a coroutine yields from deep recursion, and passes many values", function()
  local function dive(n) if n == 0 then return select("#", yield(unpack({}, 1, 700))) end return dive(n - 1) + 1 end
  local step = wrap(dive)
  equal(select("#", step(300)), 700)
  equal(step(unpack({}, 1, 900)), 1200)
end)

case("close ends a fresh or suspended coroutine and refuses a running one", "5.4 pre-5.5", function()
  local thread = create(print)
  values(coroutine.isyieldable(thread), coroutine.close(thread), status(thread)).are(true, true, "dead")
  fails("coroutine.close(coroutine.running())", "cannot close a running coroutine")
end)

case("arguments are checked", "since-5.2", function()
  fails("coroutine.create(1)", "bad argument #1 to 'create' (function expected, got number)")
  matches(error_of("coroutine.resume({})"), "bad argument #1 to 'resume' %(%a+ expected")
end)
