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

common.run(arg[1])
