-- Programs that work against shared metatables, and against the stages by which code is compiled.
local common = require "common"
local idiom, random = common.idiom, common.random

idiom("ask_for_each_metatable", function() local Class, s = {n = 1}, 0
  for i = 1, 2000000 do s = s + getmetatable(setmetatable({}, {__index = Class})).__index.n end return s end)
idiom("ask_for_old_metatables", function() local Class, s = {n = 1}, 0
  for r = 1, 10 do local t = {}; for i = 1, 100000 do t[i] = setmetatable({}, {__index = Class}) end
    for i = 1, #t do s = s + getmetatable(t[i]).__index.n end end return s end)
idiom("nested_scopes", function() local s = 0
  for r = 1, 20000 do local scope = {root = 1}
    for depth = 1, 40 do scope = setmetatable({}, {__index = scope}); s = s + scope.root end end return s end)
idiom("thousand_classes", function() local classes, s = {}, 0
  for i = 1, 1000 do classes[i] = {n = i} end
  for i = 1, 2000000 do s = s + setmetatable({}, {__index = classes[random(1000)]}).n end return s end)
idiom("barely_hot_functions", function() local s, item = 0, {a = 1, b = 2}
  for n = 1, 500 do local f = load("local t = ... if t.a > " .. n .. " then return t.b end return t.a + t.b")
    for i = 1, 7500 do s = s + f(item) end end return s end)
idiom("barely_optimized_functions", function() local s, item = 0, {a = 1, b = 2}
  for n = 1, 200 do local f = load("local t = ... if t.a > " .. n .. " then return t.b end return t.a + t.b")
    for i = 1, 45000 do s = s + f(item) end end return s end)
idiom("optional_of_any_type", function() local s, values = 0, {{}, false, {}, "text", 1, true, print}
  local function count(v) if v then return 1 end return 0 end
  for phase = 1, 7 do for i = 1, 2000000 do s = s + count(values[i % phase + 1]) end end return s end)
idiom("closures_in_list", function() local s = 0
  for r = 1, 300 do local t = {}; for i = 1, 10000 do t[i] = function() return i + r end end for i = 1, #t do s = s + t[i]() end end return s end)
idiom("passing_singletons", function() local s, add = 0, load("return function(self, n) self.total = self.total + n end")()
  for r = 1, 300 do local tally = {total = 0, add = add}; for i = 1, 20000 do tally:add(i) end s = s + tally.total end return s end)
idiom("singleton_that_changes", function() local s, module = 0, {}
  for i = 1, 60 do module["f" .. i] = 0 end; module.get = load("return function(self) return self.f1 + self.f20 + self.f40 + self.f60 end")()
  for r = 1, 600 do module["f" .. r % 60 + 1] = r; for i = 1, 10000 do s = s + module:get() end end return s end)
idiom("changing_compositions", function() local s = 0
  local function add(f, g) return function(x) return f(x) + g(x) end end
  local function tree(depth) if depth > 0 and random(4) > 1 then return add(tree(depth - 1), tree(depth - 1)) end
    local n = random(9); return n > 4 and function() return n end or function(x) return x end end
  local function sum(f) local t = 0; for i = 1, 500 do t = t + f(i) end return t end
  for r = 1, 2000 do s = s + sum(tree(3)) end return s end)
idiom("subclass_constructors", function() local Base, Derived, s = {}, {}, 0; local keep = {setmetatable({}, {__metatable = 1})}
  Base.__index, Derived.__index = Base, Derived; function Derived:get() return self.n end
  local function base(n) local o = setmetatable({n = n}, Base); keep[n % 8 + 2] = o; return o end
  for i = 1, 4000000 do s = s + setmetatable(base(i), Derived):get() end return s end)
idiom("barely_warm_functions", function() local s, item = 0, {a = 1, b = 2}
  for n = 1, 6000 do local f = load("local t = ... if t.a > " .. n .. " then return t.b end return t.a + t.b")
    for i = 1, 320 do s = s + f(item) end end return s end)
idiom("dropped_warm_functions", function() local s, item = 0, {a = 1, b = 2}
  for n = 1, 1500 do local f = load("local t = ... if t.a > " .. n .. " then return t.b end return t.a + t.b")
    for i = 1, n < 500 and 320 or 2200 do s = s + f(item) end end return s end)
idiom("thousands_of_shapes", function() local all, s = {}, 0
  for i = 1, 12000 do all[i] = load("return {k" .. i .. " = 0, size = 1}")() end
  for r = 1, 600 do for i = 1, #all do s = s + all[i].size end end return s end)
idiom("late_outgrown_cells", function() local s = 0
  for n = 1, 100 do s = s + load((([[local function get(t) return t.a# + t.b# end
    local s, t = 0, {a# = 1, b# = 2}; for i = 1, 30000 do s = s + get(t) end
    t = {a# = 1}; t.b# = 2; for i = 1, 30000 do s = s + get(t) end return s]]):gsub("#", n)))() end return s end)
idiom("floats_back_to_integers", function() local t, s = {}, 0
  for i = 1, 1000 do t[i] = i > 10 and i + 0.5 or i end
  for r = 1, 20000 do for i = 1, 1000 do s = s + t[i] end if r == 500 then for i = 1, 1000 do t[i] = i end end end return s end)
idiom("makers_of_brief_callbacks", function() local list, s = {}, 0
  local function each(t, f) for i = 1, #t do f(t[i]) end end
  for i = 1, 2000 do list[i] = i end
  for n = 1, 200 do local sum = load("local each, t = ... local s = 0 each(t, function(v) s = s + v % " .. n .. " end) return s")
    for r = 1, 20 do s = s + sum(each, list) end end return s end)
idiom("callbacks_first_called_late", function() local lists, s = {}, 0
  local function each(t, f) for i = 1, #t do f(t[i]) end end
  local calls = {}
  for n = 1, 20 do lists[n], calls[n] = {}, "each(lists[" .. n .. "], function(v) s = s + v end)" end
  local sum = load("local each, lists = ... local s = 0 " .. table.concat(calls, " ") .. " return s")
  for r = 0, 199999 do if r % 10000 == 0 then lists[r / 10000 + 1][1] = r end; s = s + sum(each, lists) end return s end)
idiom("brief_closures_of_changing_type", function() local s, steps = 0, {1, 0.5, "2", 2 ^ 40}
  local function counter(n) return function(step) n = n + step; return n end end
  for i = 1, 1000000 do local count = counter(i); count(steps[random(4)]); s = s + count(1) end return s end)
idiom("base_case_that_stops_applying", function() local s = 0
  local function walk(n, floor) if n <= floor then return 1 end; return walk(n - 1, floor) + (floor > 0 and walk(n - 2, floor) or 1) end
  for r = 1, 300 do s = s + walk(16, 1) end
  for r = 1, 20000 do s = s + walk(150, r % 2 == 0 and 0 or -0.5) end return s end)
idiom("seldom_call_that_becomes_usual", function() local list, s = {}, 0
  for i = 1, 1000 do list[i] = i end
  local function sum(step) local n = 0; for i = 1, #list do n = n + list[i]; if i % step == 0 then n = n + #("%d"):format(i) end end return n end
  for r = 1, 1000 do s = s + sum(r < 100 and 100 or 1) end return s end)

common.run(arg[1])
