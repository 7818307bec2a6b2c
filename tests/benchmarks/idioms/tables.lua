-- Programs that work against the parts of a table: shapes, the array, the length guess and the ordered hash parts.
local common = require "common"
local idiom, random, words = common.idiom, common.random, common.words
local unpack = table.unpack or unpack

idiom("list_drain_by_next", function() local s = 0
  for r = 1, 10 do local t = {}; for i = 1, 10000 do t[i] = i end
    while true do local k, v = next(t); if not k then break end t[k] = nil; s = s + v end end return s end)
idiom("emptied_list_is_empty", function() local t, s = {}, 0
  for i = 1, 2000 do t[i] = i end for i = 1, 2000 do t[i] = nil end
  for i = 1, 200000 do t[1] = i % 2 == 0 or nil; if next(t) == nil then s = s + 1 end end return s end)
idiom("emptied_set_reused", function() local t, w, s = {}, words(2000, 1e9), 0
  for _, k in ipairs(w) do t[k] = 1 end for _, k in ipairs(w) do t[k] = nil end
  for i = 1, 50000 do for j = 1, 3 do t[w[random(2000)]] = 1 end
    for k, v in pairs(t) do s = s + v; t[k] = nil end end return s end)
idiom("work_set", function() local t, s = {}, 0; local nodes = {}; for i = 1, 1000 do nodes[i] = {}; t[nodes[i]] = true end
  for i = 1, 1000000 do local k = next(t); t[k] = nil; s = s + 1
    local other = nodes[random(1000)]; t[t[other] and k or other] = true end return s end)
idiom("toggle_first_key", function() local t, w, s = {}, words(3000, 1e9), 0
  for _, k in ipairs(w) do t[k] = 1 end for i = 2, 2999 do t[w[i]] = nil end
  for i = 1, 30000 do for _, v in pairs(t) do s = s + v end end return s end)
idiom("sliding_window_keys", function() local t, s = {}, 0
  for i = 1, 1500000 do t["k" .. i] = i; local old = "k" .. i - 1000; s = s + (t[old] or 0); t[old] = nil end return s end)
idiom("long_queue", function() local q, first, last, s = {}, 1, 0, 0
  for i = 1, 4000000 do last = last + 1; q[last] = i
    if last - first > 200000 then s = s + q[first]; q[first] = nil; first = first + 1 end end return s end)
idiom("deque_downwards", function() local s = 0
  for r = 1, 20 do local q = {}; for i = 0, -100000, -1 do q[i] = i end
    for i = -100000, 0 do s = s + q[i]; q[i] = nil end end return s end)
idiom("ids_from_1000", function() local s = 0
  for r = 1, 3000 do local t = {}; for i = 1001, 1500 do t[i] = i end
    for i = 1001, 1500 do s = s + t[i] end end return s end)
idiom("strided_keys", function() local s = 0
  for r = 1, 10 do local t = {}; for i = 1, 200000 do t[i * 5] = i end
    for i = 1, 1000000 do s = s + (t[i] or 0) end end return s end)
idiom("huge_integer_map", function() local t, s = {}, 0
  for i = 1, 1100000 do t[1e9 + i] = i end
  for r = 1, 5 do for i = 1, 1100000 do s = s + t[1e9 + i] end end return s end)
idiom("random_fill", function() local s = 0
  for r = 1, 10 do local t = {}; for i = 1, 200000 do t[random(100000)] = i end
    for _ in pairs(t) do s = s + 1 end end return s end)
idiom("small_backwards", function() local s = 0
  for r = 1, 200000 do local t = {}; for i = 10, 1, -1 do t[i] = i end s = s + #t end return s end)
idiom("tiny_object_sets", function() local a, b, keep = {}, {}, {}
  for i = 1, 600000 do keep[i] = {[i % 2 == 0 and a or b] = true} end return #keep end)
idiom("tiny_word_sets", function() local w, keep = words(5000, 1e9), {}
  for i = 1, 400000 do local t = {}; for j = 1, 2 do t[w[random(5000)]] = true end keep[i] = t end return #keep end)
idiom("sparse_matrix", function() local m, s = {}, 0
  for i = 1, 200000 do local row = {}; for j = 1, 4 do row[random(200000)] = j end m[i] = row end
  for i = 1, #m do for _, v in pairs(m[i]) do s = s + v end end return s end)
idiom("trie", function() local root, s = {}, 0
  for _, w in ipairs(words(200000, 1e9)) do local node = root
    for i = 2, #w do local c = w:sub(i, i); local child = node[c]
      if not child then child = {}; node[c] = child; s = s + 1 end node = child end end return s end)
idiom("one_large_among_small", function() local function make(n) local t = {}; for i = 1, n do t[i] = i end return t end
  local keep = {}; for i = 1, 1000000 do keep[i] = make(i < 20 and 16 or i % 2) end return #keep end)
idiom("first_records_wide", function() local w, keep = words(30, 1e9), {}
  local function make(n) local t = {}; for i = 1, n do t[w[i]] = i end return t end
  for i = 1, 1000000 do keep[i] = make(i < 20 and 30 or 1) end return #keep end)
idiom("optional_fields", function() local s = 0
  for i = 1, 500000 do local t, r = {}, random(4096)
    if r % 2 < 1 then t.a = 1 end if r % 4 < 2 then t.b = 1 end if r % 8 < 4 then t.c = 1 end if r % 16 < 8 then t.d = 1 end
    if r % 32 < 16 then t.e = 1 end if r % 64 < 32 then t.f = 1 end if r % 128 < 64 then t.g = 1 end
    if r % 256 < 128 then t.h = 1 end if r % 512 < 256 then t.i = 1 end if r % 1024 < 512 then t.j = 1 end
    s = s + (t.a or 0) + (t.e or 0) + (t.j or 0) end return s end)
idiom("copy_wide_table", function() local t, s = {}, 0; for i, k in ipairs(words(300, 1e9)) do t[k] = i end
  for r = 1, 5000 do local c = {}; for k, v in pairs(t) do c[k] = v end s = s + (next(c) and 1) end return s end)
idiom("merge_options", function() local defaults, s = {width = 1, height = 2, color = 3, font = 4, size = 5, bold = 6}, 0
  local given = {{color = 1}, {size = 2, bold = 1}, {}, {font = 1, extra = 2}, {height = 3, width = 1}}
  for i = 1, 400000 do local o = {}; for k, v in pairs(given[i % 5 + 1]) do o[k] = v end
    for k, v in pairs(defaults) do if o[k] == nil then o[k] = v end end s = s + o.size end return s end)
idiom("nested_pairs", function() local t, s = {}, 0; for i = 1, 130 do t[{}] = i end
  for _, a in pairs(t) do for _, b in pairs(t) do for _, c in pairs(t) do s = s + a + b + c end end end return s end)
idiom("two_cursors", function() local a, b, s = {}, {}, 0; for i, k in ipairs(words(500, 1e9)) do a[k] = i; b[k .. "x"] = i end
  for r = 1, 2000 do local i, j, x, y = next(a), next(b)
    while i do s = s + 1; i, x = next(a, i); j, y = next(b, j) end end return s end)
idiom("length_with_holes", function() local s = 0
  for i = 1, 1500000 do local t = {i, nil, i, nil}; s = s + (#t > 0 and 1 or 0) end return s end)
idiom("length_of_map", function() local s, t = 0, {}; for i = 1, 40 do t[i * 3] = i end
  for i = 1, 3000000 do s = s + #t end return s end)
idiom("length_of_new_mixed", function() local s, key = 0, {}
  for i = 1, 500000 do local t = {[0] = 0, [key] = 1}; for j = 1, 5 do t[#t + 1] = j end s = s + #t end return s end)
idiom("length_of_emptied", function() local s, t = 0, {[0] = 1}; for i = 1, 60 do t[i] = i end for i = 60, 1, -1 do t[i] = nil end
  for i = 1, 3000000 do t[#t + 1] = i; s = s + #t; t[#t] = nil; s = s + #t end return s end)
idiom("stack_in_bursts", function() local t, s = {}, 0
  for r = 1, 300000 do local n = #t; for i = 1, 7 do t[n + i] = i end
    if r % 3 == 0 then n = #t; for i = n, n - 19, -1 do t[i] = nil end end s = s + #t end return s end)
idiom("insert_in_middle", function() local t = {}
  for i = 1, 10000 do table.insert(t, random(i), {}) end return #t end)
idiom("pack_unpack", function() local s = 0; local function wrap(...) return {n = select("#", ...), ...} end
  for i = 1, 1000000 do local t = wrap(i, nil, 3); s = s + select(3, unpack(t, 1, t.n)) end return s end)
idiom("boolean_keys", function() local s = 0
  for i = 1, 1500000 do s = s + ({[true] = 1, [false] = 2})[i % 3 == 0] end return s end)
idiom("switch_table", function() local s = 0
  for i = 1, 600000 do s = s + ({[1] = 5, [2] = 6, [3] = 7, [10] = 8, [20] = 9})[i % 3 + 1] end return s end)
idiom("long_string_fields", function() local t, s = {}, 0; local keys = words(200, 1e9)
  for i, k in ipairs(keys) do keys[i] = k:rep(30); t[k:rep(30)] = i end
  for i = 1, 4000000 do s = s + t[keys[i % 200 + 1]] end return s end)
idiom("sort_small_lists", function() local s = 0
  for r = 1, 200000 do local t = {random(99), random(99), random(99), random(99), random(99)}; table.sort(t); s = s + t[1] end return s end)
idiom("sort_mixed_numbers", function() local t = {}; for i = 1, 200000 do t[i] = random(1e6) + (i % 2 == 0 and 0 or 0.5) end
  table.sort(t); return t[100] end)
idiom("sort_paths", function() local t = words(100000, 1e9); for i = 1, #t do t[i] = "/usr/share/doc/" .. t[i] end
  table.sort(t); return #t[1] end)
idiom("sort_by_metamethod", function() local mt, t = {__lt = function(a, b) return a[1] < b[1] end}, {}
  for i = 1, 80000 do t[i] = setmetatable({random(1e6)}, mt) end table.sort(t); return t[1][1] end)
idiom("sort_nearly_sorted", function() local t, s = {}, 0; for i = 1, 1000 do t[i] = i end
  for r = 1, 300 do t[random(1000)] = random(1000); table.sort(t, function(a, b) return a > b end); s = s + t[1] end return s end)
idiom("concat_numbers", function() local t, s = {}, 0; for i = 1, 1000 do t[i] = i * 37 end
  for r = 1, 1000 do s = s + #table.concat(t, ",") end return s end)
idiom("packed_grid_keys", function() local t, s = {}, 0
  for r = 1, 10 do for x = 1, 400 do for y = 1, 400 do local k = x * 65536 + y; t[k] = (t[k] or 0) + 1; s = s + t[k] end end end return s end)
idiom("overlapping_ranges", function() local t, s = {}, 0
  for r = 1, 20 do for block = 1, 8 do for i = 1, 15000 do local k = block * 1000003 + i; t[k] = i; s = s + (t[k + 20000] or 1) end end end return s end)
idiom("table_sizes_in_phases", function() local s = 0
  local function make(n) local t = {}; for i = 1, n do t[i] = i end return t end
  for i = 1, 1500000 do s = s + #make(math.floor(i / 500) % 2 == 0 and 12 or 1) end return s end)
idiom("zero_based_grid", function() local t, s = {}, 0; for x = 0, 63 do t[x] = {}; for y = 0, 63 do t[x][y] = x + y end end
  for r = 1, 1000 do for x = 0, 63 do for y = 0, 63 do s = s + t[x][y] + t[(x + 1) % 64][(y + 63) % 64] end end end return s end)

common.run(arg[1])
