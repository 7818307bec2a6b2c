-- Programs that work against the collector: its generations, barriers, weak tables, finalizers and stacks.
local common = require "common"
local idiom, random, words = common.idiom, common.random, common.words

idiom("medium_lifetimes", function() local ring = {}
  for i = 1, 4000000 do ring[i % 20000 + 1] = {i, i} end return #ring end)
idiom("touched_old_tables", function() local t = {}; for i = 1, 2000 do t[i] = {}; for j = 1, 250 do t[i][j] = {} end end
  for i = 1, 2000000 do t[random(2000)][random(250)] = {} end return #t end)
idiom("overwritten_slot", function() local t = {}; for i = 1, 1000 do t[i] = i end
  for i = 1, 4000000 do t[1] = {i, {i}} end return #t end)
idiom("linked_queue", function() local head = {}; local tail, s = head, 0
  for i = 1, 4000000 do local node = {value = i}; tail.next = node; tail = node
    if i > 10 then head = head.next; s = s + head.value end end return s end)
idiom("scattered_survivors", function() local keep = {}
  for size = 1, 30 do local batch = {}; for i = 1, 30000 do batch[i] = ("x"):rep(size * 16 + 30) end
    for i = 1, #batch, 100 do keep[#keep + 1] = batch[i] end end return #keep end)
idiom("large_weak_cache", function() local cache, keep, s = setmetatable({}, {__mode = "k"}), {}, 0
  for i = 1, 200000 do keep[i] = {}; cache[keep[i]] = i end
  for i = 1, 2000000 do local t = {i}; if i % 100 == 0 then cache[t] = i end s = s + t[1] end return s end)
idiom("private_fields", function() local private, s = setmetatable({}, {__mode = "k"}), 0
  for i = 1, 1000000 do local o = {}; private[o] = {owner = o, n = i}; s = s + private[o].n end return s end)
idiom("weak_memo", function() local memo, s = setmetatable({}, {__mode = "v"}), 0
  for i = 1, 1000000 do local k = "c" .. random(1e5); local v = memo[k]; if not v then v = {#k}; memo[k] = v end s = s + v[1] end return s end)
idiom("many_weak_tables", function() local mt, keep = {__mode = "k"}, {}
  for i = 1, 1000000 do keep[i % 50000 + 1] = setmetatable({[mt] = {}}, mt) end return #keep end)
idiom("ephemeron_chain", function() local t, keys = setmetatable({}, {__mode = "k"}), {}
  for i = 1, 3000 do keys[i] = {} end for i = 3000, 2, -1 do local j = random(i); keys[i], keys[j] = keys[j], keys[i] end
  for _, k in ipairs(keys) do t[k] = true end for i = 3000, 2, -1 do local j = random(i); keys[i], keys[j] = keys[j], keys[i] end
  for i = 2, 3000 do t[keys[i - 1]] = keys[i] end local first = keys[1]; keys = nil
  for r = 1, 10 do collectgarbage() end return t[first] and 1 end)
idiom("finalizers", function() local n = 0; local mt = {__gc = function() n = n + 1 end}
  for i = 1, 1500000 do setmetatable({}, mt) end collectgarbage() return n > 1e6 and 1 or 0 end)
idiom("many_live_coroutines", function() local all, s = {}, 0
  for i = 1, 50000 do all[i] = coroutine.wrap(function() while true do coroutine.yield({i}) end end) end
  for r = 1, 20 do for i = 1, #all do s = s + all[i]()[1] end end return s end)
idiom("abandoned_coroutines", function() local s = 0
  for i = 1, 400000 do s = s + coroutine.wrap(function() local x = i; coroutine.yield(function() return x end) end)()() end return s end)
idiom("deep_coroutines", function() local s = 0
  local function down(n) if n == 0 then return coroutine.yield(1) end return 1 + down(n - 1) end
  for i = 1, 20000 do local c = coroutine.wrap(down); c(150); s = s + c(0) end return s end)
idiom("garbage_under_deep_stack", function() local s = 0
  local function down(n) if n > 0 then return 1 + down(n - 1) end
    local last; for i = 1, 3000000 do last = {i, last and 1} end return last[1] end
  return down(5000) + down(5000) end)
idiom("stack_up_and_down", function() local function down(n) if n == 0 then return 0 end return 1 + down(n - 1) end
  local s = 0; for i = 1, 1000 do s = s + down(5000); collectgarbage() end return s end)
idiom("collect_small_heap", function() local s = 0
  for i = 1, 10000 do s = s + #{i}; collectgarbage() end return s end)
idiom("count_memory", function() local s = 0
  for i = 1, 3000000 do if collectgarbage("count") > 0 then s = s + 1 end end return s end)
idiom("stop_and_restart", function() local keep = {}
  for i = 1, 1000000 do collectgarbage("stop"); keep[i % 100 + 1] = {i}; collectgarbage("restart") end return #keep end)
idiom("incremental_churn", function() collectgarbage("incremental"); local keep = {}
  for i = 1, 2000000 do keep[random(1000)] = {i, "s" .. i} end return #keep end)
idiom("switch_modes", function() local keep = {}; for i = 1, 20000 do keep[i] = {i} end
  for i = 1, 300 do collectgarbage("incremental"); collectgarbage("generational") end return #keep end)
idiom("large_temporary_lists", function() local s = 0
  for r = 1, 20 do local t = {}; for i = 1, 1000000 do t[i] = i end s = s + #t end return s end)
idiom("medium_temporary_lists", function() local s = 0
  for r = 1, 20000 do local t = {}; for i = 1, 600 do t[i] = i end s = s + #t end return s end)
idiom("collect_numbers", function() local t = {}; for i = 1, 1000000 do t[i] = i + 0.5 end
  for r = 1, 200 do collectgarbage() end return #t end)
idiom("collect_strings", function() local t = {}; for i = 1, 100000 do t["k" .. i] = "v" .. i end
  for r = 1, 50 do collectgarbage() end return #t end)

common.run(arg[1])
