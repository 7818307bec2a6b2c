-- Small loops over the things that Lua programs do.
local common = require "common"
local idiom, random, words = common.idiom, common.random, common.words
local unpack, load = table.unpack or unpack, loadstring or load

idiom("pcall_ok", function() local s = 0; local function f(x) return x + 1 end
  for i = 1, 1e7 do local _, v = pcall(f, s); s = v end return s end)
idiom("pcall_closure", function() local s = 0
  for i = 1, 3000000 do pcall(function() s = s + i % 3 end) end return s end)
idiom("error_string", function() local s = 0; local function f(i) error("bad " .. i % 10) end
  for i = 1, 1000000 do local _, e = pcall(f, i); s = s + #e:match("bad.*") end return s end)
idiom("error_runtime", function() local s = 0; local function f(t) return t.a.b end
  for i = 1, 500000 do if not pcall(f, {}) then s = s + 1 end end return s end)
idiom("error_argument", function() local s = 0
  for i = 1, 300000 do if not pcall(string.rep, nil, i) then s = s + 1 end end return s end)
idiom("traceback", function() local s = 0; local function f(n) if n == 0 then error("x") end return 1 + f(n - 1) end
  for i = 1, 15000 do if not xpcall(function() return f(6) end, debug.traceback) then s = s + 1 end end return s end)
idiom("getinfo", function() local s = 0; local function log() return debug.getinfo(2, "Sl").currentline end
  for i = 1, 1000000 do s = s + (log() > 0 and 1 or 0) end return s end)
idiom("count_hook", function() local n, s = 0, 0; debug.sethook(function() n = n + 1 end, "", 10000)
  for i = 1, 20000000 do s = s + i % 7 end debug.sethook() return s end)
idiom("line_hook", function() local n, s = 0, 0; debug.sethook(function() n = n + 1 end, "l")
  for i = 1, 1500000 do
    s = s + i % 7
  end debug.sethook() return s end)
idiom("load_small", function() local s = 0
  for i = 1, 150000 do s = s + load("local a = ... return a * " .. i % 100 .. " + 1")(2) end return s end)
idiom("load_data", function() local rows, s = {}, 0
  for i = 1, 20000 do rows[i] = ("{id=%d,name='n%d',tags={'a','b'},x=%d.5},"):format(i, i, i) end
  local text = "return {" .. table.concat(rows, "\n") .. "}"; for i = 1, 5 do s = s + #load(text)() end return s end)
idiom("load_then_hot", function() local s = 0
  for i = 1, 1500 do s = s + load("local s = 0 for j = 1, 20000 do s = s + j % " .. (i + 1) .. " end return s")() end return s end)
idiom("queue", function() local q, first, last, s = {}, 1, 0, 0
  for i = 1, 5000000 do last = last + 1; q[last] = i
    if last - first > 100 then s = s + q[first]; q[first] = nil; first = first + 1 end end return s end)
idiom("remove_front", function() local q, s = {}, 0
  for i = 1, 300000 do table.insert(q, i); if #q > 200 then s = s + table.remove(q, 1) end end return s end)
idiom("zero_based", function() local t, s = {}, 0; for i = 0, 7 do t[i] = i end
  for i = 1, 20000000 do local k = i % 8; t[k] = (t[k] + t[0] + 1) % 1000; s = s + t[k] end return s end)
idiom("fill_backwards", function() local s = 0
  for r = 1, 30 do local t = {}; for i = 100000, 1, -1 do t[i] = i end; s = s + #t end return s end)
idiom("sparse_keys", function() local t, s = {}, 0
  for i = 1, 3000000 do local k = random(500000) * 1009; t[k] = (t[k] or 0) + 1; s = s + t[k] end return s end)
idiom("float_keys", function() local t, s = {}, 0
  for i = 1, 3000000 do local k = random(5000) / 7; t[k] = (t[k] or 0) + 1; s = s + t[k] end return s end)
idiom("grid_string_keys", function() local t, s = {}, 0
  for r = 1, 12 do for x = 1, 300 do for y = 1, 300 do local k = x .. "," .. y; t[k] = (t[k] or 0) + 1; s = s + t[k] end end end return s end)
idiom("set_churn", function() local t, w, s = {}, words(1000, 100000), 0
  for i = 1, 5000000 do local k = w[random(1000)]; if t[k] then t[k] = nil; s = s + 1 else t[k] = true end end return s end)
idiom("next_drain", function() local s = 0
  for r = 1, 40 do local t = {}; for i = 1, 3000 do t[{}] = true end
    while true do local k = next(t); if not k then break end t[k] = nil; s = s + 1 end end return s end)
idiom("next_is_empty", function() local t, s, w = {}, 0, words(5000, 1e9)
  for _, k in ipairs(w) do t[k] = 1 end for i = 1, #w / 2 do t[w[i]] = nil end
  for i = 1, 1000000 do if next(t) then s = s + 1 end end return s end)
idiom("weak_keys", function() local t, s = setmetatable({}, {__mode = "k"}), 0
  for i = 1, 2000000 do local k = {}; t[k] = i; s = s + t[k] end return s end)
idiom("weak_values", function() local t, s = setmetatable({}, {__mode = "v"}), 0
  for i = 1, 3000000 do local k = random(20000); local v = t[k] or {k}; t[k] = v; s = s + v[1] end return s end)
idiom("lru_cache", function() local map, head, size, s = {}, {}, 0, 0; head.next, head.prev = head, head
  for i = 1, 2000000 do local k = "k" .. random(30000); local n = map[k]
    if n then n.prev.next, n.next.prev = n.next, n.prev; s = s + 1 else n = {key = k}; map[k] = n; size = size + 1 end
    n.next, n.prev = head.next, head; head.next.prev = n; head.next = n
    if size > 10000 then local o = head.prev; o.prev.next, head.prev = head, o.prev; map[o.key] = nil; size = size - 1 end end return s end)
idiom("deep_copy", function() local function copy(t) if type(t) ~= "table" then return t end
    local c = {}; for k, v in pairs(t) do c[k] = copy(v) end return setmetatable(c, getmetatable(t)) end
  local t = {}; for i = 1, 100 do t[i] = {id = i, name = "x", pos = {x = 1, y = 2}, list = {1, 2, 3}} end
  local s = 0; for i = 1, 3000 do s = s + #copy(t) end return s end)
idiom("random_records", function() local keys, s = words(40, 1e6), 0
  for i = 1, 500000 do local t = {}; for j = 1, 8 do t[keys[random(40)]] = j end; s = s + (t[keys[1]] or 0) end return s end)
idiom("clear_and_refill", function() local t, w, s = {}, words(50, 1e6), 0
  for i = 1, 100000 do for j = 1, 50 do t[w[j]] = j end; for k, v in pairs(t) do s = s + v; t[k] = nil end end return s end)
idiom("closure_objects", function() local function new(x) local self = {}
    function self.get() return x end; function self.add(d) x = x + d end return self end
  local s = 0; for i = 1, 2000000 do local o = new(i); o.add(1); s = s + o.get() end return s end)
idiom("closure_iterators", function() local function range(n) local i = 0; return function() i = i + 1; if i <= n then return i end end end
  local function map(f, it) return function() local v = it(); if v then return f(v) end end end
  local s = 0; for r = 1, 100000 do for v in map(function(x) return x * 2 end, range(50)) do s = s + v end end return s end)
idiom("generator", function() local s = 0
  for r = 1, 100 do for v in coroutine.wrap(function() for i = 1, 50000 do coroutine.yield(i) end end) do s = s + v end end return s end)
idiom("short_coroutines", function() local s = 0
  for i = 1, 600000 do local c = coroutine.create(function(a) return a + coroutine.yield(a) end)
    coroutine.resume(c, 1); s = s + select(2, coroutine.resume(c, 2)) end return s end)
idiom("varargs", function() local function sum(...) local s = 0; for i = 1, select("#", ...) do s = s + select(i, ...) end return s end
  local function pass(...) return sum(...) end
  local t, s = {1, 2, 3, 4, 5, 6}, 0; for i = 1, 2000000 do s = s + pass(unpack(t, 1, i % 6 + 1)) end return s end)
idiom("proxy", function() local data = {a = 1, b = 2}
  local p = setmetatable({}, {__index = function(_, k) return data[k] end, __newindex = function(_, k, v) data[k] = v end})
  for i = 1, 10000000 do p.a = (p.a + p.b) % 1000 end return data.a end)
idiom("many_classes", function() local base = {}; base.__index = base; function base:twice() return self:size() * 2 end
  local all = {}; for c = 1, 30 do local class = setmetatable({}, base); class.__index = class
    class.size = load("return function(self) return self.n + " .. c .. " end")(); all[c] = setmetatable({n = c, ["f" .. c] = 1}, class) end
  local s = 0; for i = 1, 6000000 do s = s + all[i % 30 + 1]:twice() end return s end)
idiom("concat_metamethod", function() local mt = {}; mt.__concat = function(a, b) return setmetatable({n = a.n + b.n}, mt) end
  local a, one = setmetatable({n = 0}, mt), setmetatable({n = 1}, mt); for i = 1, 4000000 do a = a .. one end return a.n end)
idiom("char_loop", function() local text, s = table.concat(words(20000, 1e6), " "), 0
  for r = 1, 50 do for i = 1, #text do local c = text:sub(i, i); if c == " " or c == "1" then s = s + 1 end end end return s end)
idiom("char_match", function() local text, s = table.concat(words(20000, 1e6), " "), 0
  for r = 1, 20 do for i = 1, #text do if text:sub(i, i):match("%d") then s = s + 1 end end end return s end)
idiom("split", function() local line, s = table.concat(words(12, 1e6), ","), 0
  for i = 1, 300000 do local t = {}; for f in line:gmatch("[^,]+") do t[#t + 1] = f end; s = s + #t end return s end)
idiom("trim_upper", function() local w, s = words(1000, 1e6), 0
  for i = 1, 1500000 do s = s + #("  " .. w[i % 1000 + 1] .. " "):match("^%s*(.-)%s*$"):upper() end return s end)
idiom("built_patterns", function() local w, s = words(2000, 1e6), 0; local text = "some w123 text w9 here"
  for i = 1, 1500000 do if text:find("^" .. w[i % 2000 + 1] .. "%s+[%w_]+") then s = s + 1 end end return s end)
idiom("eat_prefix", function() local s = 0
  for r = 1, 20 do local text = table.concat(words(4000, 1e6), " ") .. " "
    while #text > 0 do local w, rest = text:match("^(%S+) (.*)$"); s = s + #w; text = rest end end return s end)
idiom("prepend", function() local s = 0
  for r = 1, 200 do local t = ""; for i = 1, 5000 do t = "ab" .. t end; s = s + #t end return s end)
idiom("shared_prefix", function() local prefix, s = ("x"):rep(300), 0
  for i = 1, 3000000 do s = s + #(prefix .. i % 10) end return s end)
idiom("long_keys", function() local t, s, p = {}, 0, ("/usr/share/some/long/folder"):rep(2)
  for i = 1, 1500000 do local k = p .. random(5000); t[k] = (t[k] or 0) + 1; s = s + t[k] end return s end)
idiom("format", function() local s = 0
  for i = 1, 700000 do s = s + #("%5d %-8s %.3f %x"):format(i, "ab", i / 7, i) end return s end)
idiom("number_text", function() local s = 0
  for i = 1, 700000 do s = s + tonumber(tostring(i + 0.25)) end return s end)
idiom("gsub_table", function() local text, map, s = ("a <b> & 'c' plain words here "):rep(10), {["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;"}, 0
  for i = 1, 60000 do s = s + #text:gsub("[<>&]", map) end return s end)
idiom("bytes_to_text", function() local s = 0
  for r = 1, 300 do local t = {}; for i = 1, 10000 do t[i] = string.char((i * 7) % 256) end; s = s + #table.concat(t) end return s end)
idiom("sort_records", function() local s = 0
  for r = 1, 3 do local t = {}; for i = 1, 80000 do t[i] = {a = random(100), b = i} end
    table.sort(t, function(x, y) if x.a ~= y.a then return x.a < y.a end return x.b < y.b end); s = s + t[1].b end return s end)
idiom("transcendental", function() local s = 0
  for i = 1, 3000000 do s = s + math.sin(i) * math.exp(-i % 3) + math.log(i) + i ^ 0.3 end return math.floor(s / 1000) end)
idiom("write_lines", function() local f = assert(io.open("/dev/null", "w"))
  for i = 1, 2000000 do f:write(i, " ", "text", "\n") end f:close() return 0 end)
idiom("read_bytes", function() local f, s = io.tmpfile(), 0; f:write(("0123456789\n"):rep(500000)); f:seek("set")
  while f:read(1) do s = s + 1 end f:seek("set"); for _ in f:lines() do s = s + 1 end return s end)
idiom("dates", function() local s = 0
  for i = 1, 200000 do local d = os.date("!*t", i * 1000); s = s + d.day + #os.date("!%Y-%m-%d", i * 1000) end return s end)
idiom("full_collections", function() local keep = {}; for i = 1, 50000 do keep[i] = {i} end
  for i = 1, 200 do collectgarbage() end return #keep end)
idiom("step_each_frame", function() local keep = {}; for i = 1, 50000 do keep[i] = {i} end
  for frame = 1, 5000 do for i = 1, 100 do keep[random(50000)] = {frame} end collectgarbage("step", 0) end return #keep end)
idiom("old_heap_churn", function() local keep = {}; for i = 1, 500000 do keep[i] = {i, "s" .. i} end
  for i = 1, 1500000 do keep[random(500000)] = {i, "s" .. i} end return #keep end)
idiom("deep_recursion", function() local function depth(n) if n == 0 then return {} end local t = depth(n - 1); return {t} end
  local s = 0; for i = 1, 300 do s = s + #depth(10000) end return s end)
idiom("mixed_numbers", function() local t, s = {}, 0; for i = 1, 1000 do t[i] = random(2) == 1 and i or i + 0.5 end
  for r = 1, 10000 do for i = 2, 1000 do if t[i] > t[i - 1] then s = s + t[i] * t[i - 1] % 3 end end end return math.floor(s) end)
idiom("big_dispatch", function() local parts = {"local op, a = ..."}
  for i = 1, 150 do parts[#parts + 1] = (i == 1 and "if" or "elseif") .. " op == " .. i .. " then return (a + " .. i .. ") % 1000" end
  local step, a = load(table.concat(parts, "\n") .. " end"), 0
  for i = 1, 1500000 do a = step(random(150), a) end return a end)

common.run(arg[1])
