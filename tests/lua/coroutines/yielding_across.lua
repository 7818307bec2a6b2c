local yield = coroutine.yield

-- Runs `body`, answering its yields with `answers`. Returns the list of what it yielded, then its results.
local function drive(body, answers)
  local thread, yielded = coroutine.create(body), {}
  local results = table.pack(assert(coroutine.resume(thread)))
  while coroutine.status(thread) ~= "dead" do
    yielded[#yielded + 1] = results[2]
    results = table.pack(assert(coroutine.resume(thread, answers[#yielded])))
  end
  return yielded, table.unpack(results, 2, results.n)
end

local metatable = {}
for event in ("add sub mul div mod pow idiv band bor bxor shl shr unm bnot len concat eq lt le index newindex call"):gmatch("%a+") do
  metatable["__" .. event] = function() return yield(event) end
end
local o, p = setmetatable({}, metatable), setmetatable({}, metatable)

case("a yield crosses nested pcalls", function()
  values(drive(function() return pcall(pcall, function() return yield(1) + yield(2) end) end, { 10, 20 }))
    .are({ 1, 2 }, true, true, 30)
end)

case("an error after a yield is caught by the pcall from before it", function()
  values(drive(function()
    local _, first = pcall(function() error(yield(1), 0) end)
    return first, xpcall(function() return yield(2).x.y end, function() return "handled" end)
  end, { "late", {} })).are({ 1, 2 }, "late", false, "handled")
end)

case("a yield crosses arithmetic metamethods", function()
  values(drive(function() return o + 1, 1 - o, o * p, o / 2, o % 2, o ^ 2, o // 2, -o end, { 1, 2, 3, 4, 5, 6, 7, 8 }))
    .are({ "add", "sub", "mul", "div", "mod", "pow", "idiv", "unm" }, 1, 2, 3, 4, 5, 6, 7, 8)
  values(drive(function() return o & 1, 1 | o, o ~ p, 1 << o, o >> 1, ~o, #o end, { 1, 2, 3, 4, 5, 6, 7 }))
    .are({ "band", "bor", "bxor", "shl", "shr", "bnot", "len" }, 1, 2, 3, 4, 5, 6, 7)
end)

case("a comparison that yielded takes the right branch", function()
  local function compare() return o == p, o ~= p, o < p, o >= 1, o > 1 and "yes" or "no" end
  values(drive(compare, { 1, 1, 1, 1, 1 })).are({ "eq", "eq", "lt", "le", "lt" }, true, false, true, true, "yes")
  values(select(2, drive(compare, {}))).are(false, true, false, false, "no")
end)

case("a concatenation goes on after each yield", function()
  values(drive(function() return "a" .. 1 .. o .. "b" .. p .. "c" .. "d" end, { "P", "O" }))
    .are({ "concat", "concat" }, "a1O")
end)

case("a yield crosses indexing, method lookup, globals and __call", function()
  values(drive(function()
    o.x = 1
    local _ENV = o
    return o[1], o:method(), global, o()
  end, { 0, "item", type, "value", "called" }))
    .are({ "newindex", "index", "index", "index", "call" }, "item", "table", "value", "called")
end)

case("a yield crosses the iterator of a generic for", function()
  values(drive(function()
    local sum = 0
    for n in yield, "next" do sum = sum + n end
    return sum
  end, { 1, 2 })).are({ "next", "next", "next" }, 3)
end)

case("a yield crosses dofile", function()
  local name = temporary_file("return coroutine.yield(1), 3")
  values(drive(function() return dofile(name) end, { 2 })).are({ 1 }, 2, 3)
end)

case("a yield crosses __pairs", "5.4", function()
  values(drive(function()
    for key in pairs(setmetatable({}, { __pairs = function() return next, yield(1) end })) do return key end
  end, { { k = 1 } })).are({ 1 }, "k")
end)

case("a yield cannot cross other builtins, and the coroutine lives on", function()
  for _, blocked in ipairs {
    function() table.sort({ 1, 2, 3 }, yield) end,
    function() string.gsub("a", ".", yield) end,
    function() tostring(setmetatable({}, { __tostring = yield })) end,
    function() table.unpack(o, 1, 1) end,
  } do
    values(drive(function() return select(2, pcall(blocked)), yield(1) end, { 2 }))
      .are({ 1 }, "attempt to yield across a C-call boundary", 2)
  end
end)

case("a coroutine started inside a builtin's callback may yield", function()
  equal(("ab"):gsub(".", coroutine.wrap(function(c) while true do c = yield(c:upper()) end end)), "AB")
end)
