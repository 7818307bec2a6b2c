-- Programs that work against interning, the buffers of growing strings, and the cache of patterns.
local common = require "common"
local idiom, random, words = common.idiom, common.random, common.words

idiom("unique_strings", function() local s = 0
  for i = 1, 3000000 do s = s + #("id" .. i) end return s end)
idiom("kept_strings", function() local t = {}
  for i = 1, 1500000 do t[i] = "id" .. i end return #t end)
idiom("strings_after_a_peak", function() local t, s = {}, 0; for i = 1, 500000 do t[i] = "id" .. i end t = nil
  for i = 1, 1000 do collectgarbage(); s = s + #("x" .. i) end return s end)
idiom("kept_appended_lines", function() local t, pad = {}, ("x"):rep(200)
  for i = 1, 300000 do local line = pad .. i; line = line .. ";"; t[i] = line end return #t end)
idiom("branching_paths", function() local s = 0
  local function walk(path, depth) s = s + #path
    if depth > 0 then for i = 1, 4 do walk(path .. "/folder" .. i, depth - 1) end end end
  walk(("/root"):rep(50), 10); return s end)
idiom("append_and_look_up", function() local seen, s = {}, 0
  for r = 1, 300 do local text = ""; for i = 1, 1000 do text = text .. "ab"; s = s + (seen[text] or 1) end seen[text] = 2 end return s end)
idiom("append_and_cut", function() local buffer, s = "", 0; local piece = ("0123456789"):rep(10)
  for i = 1, 300000 do buffer = buffer .. piece
    if #buffer > 4000 then s = s + #buffer:sub(1, 150); buffer = buffer:sub(151) end end return s end)
idiom("wrap_both_ends", function() local s = 0
  for r = 1, 300 do local t = ""; for i = 1, 2000 do t = "(" .. t .. ")" end s = s + #t end return s end)
idiom("replace_one_byte", function() local text, s = ("."):rep(5000), 0
  for i = 1, 200000 do local at = random(5000); text = text:sub(1, at - 1) .. "x" .. text:sub(at + 1); s = s + #text end return s end)
idiom("megabyte_strings", function() local s, text = 0, ("x"):rep(3e6)
  for i = 1, 300 do s = s + #(i .. text) end return s end)
idiom("medium_strings", function() local s, text = 0, ("x"):rep(100000)
  for i = 1, 40000 do s = s + #text:sub(random(100000)) end return s end)
idiom("small_cuts_of_large", function() local keep = {}
  for i = 1, 2000 do local text = ("x"):rep(200000) .. i; keep[i] = text:sub(-300) end return #keep end)
idiom("compare_long", function() local a, s = ("x"):rep(100), 0; local t = {}; for i = 1, 100 do t[i] = a .. 100 + i end
  for i = 1, 3000000 do local x, y = t[i % 100 + 1], t[i % 7 + 1]; if x == y or x < y then s = s + 1 end end return s end)
idiom("many_patterns", function() local w, s = words(3000, 1e6), 0; local text = table.concat(words(30, 1e6), " ")
  for i = 1, #w do w[i] = "%f[%w]" .. w[i] .. "%s*(%w+)" end
  for i = 1, 150000 do if not text:find(w[i % 3000 + 1]) then s = s + 1 end end return s end)
idiom("one_use_gsub", function() local s, text = 0, "Dear $name1, your $name2 of $name3 is due on $name4."
  for i = 1, 400000 do s = s + #text:gsub("%$name" .. i % 5000, "x") end return s end)
idiom("one_use_classes", function() local s, text = 0, "alpha,beta;gamma delta"
  for i = 1, 200000 do for f in text:gmatch("([^,; " .. i .. "]+)") do s = s + #f end end return s end)
idiom("long_pattern", function() local s, pattern, text = 0, ("%d%d%s"):rep(200), ("12 "):rep(200)
  for i = 1, 30000 do s = s + #text:match(pattern) end return s end)
idiom("lexer_by_patterns", function() local text, s = ("local x1 = y + 12.5 -- note\n"):rep(20000), 0
  local rules, at = {"^%s+", "^%-%-[^\n]*", "^[%a_][%w_]*", "^%d+%.?%d*", "^%p"}, 1
  while at <= #text do for _, rule in ipairs(rules) do local _, last = text:find(rule, at)
    if last then at = last + 1; s = s + 1; break end end end return s end)
idiom("gsub_each_byte", function() local text, s = table.concat(words(2000, 1e6), " "), 0
  for r = 1, 100 do s = s + #text:gsub(".", function(c) return c end) end return s end)
idiom("gmatch_each_byte", function() local text, s = table.concat(words(2000, 1e6), " "), 0
  for r = 1, 200 do for c in text:gmatch(".") do s = s + #c end end return s end)
idiom("backtracking_tail", function() local s, text = 0, "/usr/share/doc/some.package/read.me.txt"
  for i = 1, 400000 do local folder, name = text:match("^(.*)/(.-)%.[^.]*$"); s = s + #folder + #name end return s end)
idiom("plain_find_repetitive", function() local s, text = 0, ("a"):rep(5000)
  for i = 1, 3000 do if not text:find("aaaaabaaaaa", 1, true) then s = s + 1 end end return s end)
idiom("format_quoted", function() local s = 0
  for i = 1, 500000 do s = s + #("%q = %s, %.14g"):format("some text\n", tostring(i % 2 == 0), i / 3) end return s end)
idiom("format_extremes", function() local s = 0
  for i = 1, 200000 do s = s + #("%.17g %e %g"):format(i / 7, i * 1e200, i * 1e-100) end return s end)
idiom("parse_numbers", function() local t, s = {}, 0
  for i = 1, 1000 do t[i] = ("%.17g"):format(i / 7); t[1000 + i] = ("0x%x"):format(i) end
  for i = 1, 2000000 do s = s + tonumber(t[i % 2000 + 1]) end return s end)
idiom("text_arithmetic", function() local s, t = 0, {"1", "22", "3.5"}
  for i = 1, 2000000 do s = s + t[i % 3 + 1] end return s end)
idiom("addresses", function() local s = 0
  for i = 1, 1000000 do s = s + #tostring({}):sub(1, 5) end return s end)
idiom("pack_records", function() local s = 0
  for i = 1, 700000 do local a, b, c = string.unpack("<i4ds1", string.pack("<i4ds1", i, 1.5, "abc")); s = s + a + b + #c end return s end)
idiom("code_points", function() local text, s = ("añb€c😀"):rep(2000), 0
  for r = 1, 100 do for _, c in utf8.codes(text) do s = s + #utf8.char(c) end s = s + utf8.len(text) end return s end)
idiom("read_pieces", function() local f, s = io.tmpfile(), 0; f:write(("12.5 some words\n"):rep(300000))
  f:seek("set"); while f:read("*n") do s = s + #f:read("*l") end
  for i = 1, 20000 do f:seek("set", random(1e6)); s = s + #f:read(3000) end return s end)
idiom("local_times", function() local s = 0
  for i = 1, 50000 do s = s + #os.date("%H:%M:%S", os.time({year = 2020, month = 1, day = i % 300})) end return s end)
idiom("prepend_and_branch", function() local s = 0
  for r = 1, 3000 do local path = ("x"):rep(200); for i = 1, 100 do s = s + #("a/" .. path) + #("b/" .. path); path = "c/" .. path end end return s end)
idiom("alternate_ends", function() local s = 0
  for r = 1, 300 do local text = ("x"):rep(200); for i = 1, 1000 do text = "(" .. text; text = text .. ")" end s = s + #text end return s end)
idiom("find_loop", function() local text, s = table.concat(words(5000, 1e6), "\n"), 0
  for r = 1, 300 do local at = 1; while true do local e = text:find("\n", at, true); if not e then break end s = s + #text:sub(at, e - 1); at = e + 1 end end return s end)

common.run(arg[1])
