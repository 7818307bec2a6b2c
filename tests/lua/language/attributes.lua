-- marks: 5.4
local log

local function resource(name, action)
  return setmetatable({}, { __close = function(_, problem)
    log[#log + 1] = problem and name .. ":" .. problem or name
    if action then action() end
  end })
end

local function logged(sentence, expected, body)
  case(sentence, function()
    log = {}
    body()
    equal(log, expected)
  end)
end

case("a const variable is read like any other and cannot be assigned", function()
  local size <const>, list <const> = 4, {}
  local double <const> = size * 2
  list[1] = double
  values((function() return size, double, list end)()).are(4, 8, { 8 })
  fails("local x <const> = 1; x = 2", "attempt to assign to const variable 'x'")
  fails("local x <close> = nil; return function() x = 2 end", "attempt to assign to const variable 'x'")
  fails("local x <const> = 1; function x() end", "attempt to assign to const variable 'x'")
end)

case("wrong attributes are errors", function()
  fails("local x <static> = 1", "unknown attribute 'static'")
  fails("local a <close>, b <close>", "multiple to-be-closed variables in local list")
  fails("local x <close> = {}", "variable 'x' got a non-closable value")
end)

logged("variables close in reverse order, and nil and false need no closing", { "body", "b", "a" }, function()
  local a <close> = resource("a")
  local none <close> = nil
  local no <close> = false
  local b <close> = resource("b")
  log[1] = "body"
end)

logged("break and goto close the variables that they leave", { "loop", "inner", "outer" }, function()
  while true do
    local r <close> = resource("loop")
    break
  end
  do
    local outer <close> = resource("outer")
    for _ = 1, 2 do
      local inner <close> = resource("inner")
      goto out
    end
  end
  ::out::
end)

logged("a returned call runs before the closing, and its results survive it", { "call", "r" }, function()
  local function call(...) log[#log + 1] = "call" return ... end
  local function f(...)
    local r <close> = resource("r", function() return table.unpack({}, 1, 50) end)
    return call(...)
  end
  values(f(1, nil, 3)).are(1, nil, 3)
end)

logged("an error reaches each closer, and a closer's error replaces it", { "c:first", "b:first", "a:second" }, function()
  values(pcall(function()
    local a <close> = resource("a")
    local b <close> = resource("b", function() error("second", 0) end)
    local c <close> = resource("c")
    error("first", 0)
  end)).are(false, "second")
end)

logged("the message handler runs before the closers", { "handler", "r:handled" }, function()
  xpcall(function()
    local r <close> = resource("r")
    error("raw")
  end, function() log[#log + 1] = "handler" return "handled" end)
end)

logged("a generic for closes its fourth value however it ends", { "end", "break", "return", "error:x" }, function()
  local function each(name) return next, { 1 }, nil, resource(name) end
  for _ in each("end") do end
  for _ in each("break") do break end
  (function() for _ in each("return") do return tostring(1) end end)()
  pcall(function() for _ in each("error") do error("x", 0) end end)
end)

logged("a closer may yield at a block's end, a return and an error", { "block", "return", "error:x" }, function()
  local resume = coroutine.wrap(function()
    do local r <close> = resource("block", function() coroutine.yield(1) end) end
    local a, b = (function(...)
      local r <close> = resource("return", function() coroutine.yield(2) end)
      return ...
    end)("a", "b")
    return a, b, pcall(function()
      local r <close> = resource("error", function() coroutine.yield(3) end)
      error("x", 0)
    end)
  end)
  values(resume(), resume(), resume(), resume()).are(1, 2, 3, "a", "b", false, "x")
end)

logged("closing a suspended coroutine closes its variables, also inside pcall", { "inner", "outer" }, function()
  local thread = coroutine.create(function()
    local outer <close> = resource("outer")
    pcall(function()
      local inner <close> = resource("inner")
      coroutine.yield()
    end)
  end)
  coroutine.resume(thread)
  values(coroutine.close(thread)).are(true)
  equal(coroutine.status(thread), "dead")
end)

logged("a failed coroutine keeps its variables until it is closed; wrap closes them", { "r:x", "r:x" }, function()
  local function body()
    local r <close> = resource("r")
    error("x", 0)
  end
  local thread = coroutine.create(body)
  coroutine.resume(thread)
  equal(log, {})
  values(coroutine.close(thread)).are(false, "x")
  values(pcall(coroutine.wrap(body))).are(false, "x")
end)

case("a closer that was removed is an error at the block's end", function()
  fails(function()
    local r <close> = resource("r")
    getmetatable(r).__close = nil
  end, "attempt to call a nil value (metamethod 'close')")
end)

case("a file is closed by its variable", function()
  local kept
  do
    local file <close> = io.tmpfile()
    kept = file
  end
  equal(io.type(kept), "closed file")
end)

case("a function in an assignment's target may end by reading a constant", function()
  for _, target in ipairs { "t[(%s)()]", "t[1 + (%s)()]", "t[(5 >> (%s)()) %% 8 + 1]", "pick(%s).x", "pick(%s)[1]" } do
    for padding = 0, 8 do
      local inner = "function() " .. ("v = 1 "):rep(padding) .. "return c end"
      local source = "local t, v = {}, 1; local function pick() return t end; local c <const> = v; %s = 7; return select(2, next(t))"
      equal(run(source:format(target:format(inner))), 7)
    end
  end
end)
