-- One hot function whose size, in one respect, is just below, at or beyond a fixed capacity of the JIT. docs/jit.md
-- lists the capacities. The function is called until it is compiled, and then with `late` set, which takes it down a
-- new path, so that a side exit has to restore all that it holds.
--
-- A theme gives the lines before the function, and its body, which adds to `s`. It may also give the number of calls.
local random = require "generators.random"

local integer, pick = random.integer, random.pick

local function near(capacities, largest)
  local capacity = pick(capacities)
  return math.min(capacity + pick { -1, 0, 1, 1, 2, capacity // 4 + 3 }, largest or math.maxinteger)
end

-- In the form, @ counts from 1.
local function times(count, form, separator)
  return random.several(count, count, function(index) return (form:gsub("@", index)) end, separator or " ")
end
local function list(count, form) return times(count, form, ", ") end

local themes = {}
local function theme(write) themes[#themes + 1] = write end

-- Virtual objects on one path. The one too many may be any kind, and may hold the others.
theme(function()
  local count, groups = near { 23, 24, 48 }, {}
  while count > 0 do
    local size = integer(1, math.min(count, 6))
    groups[#groups + 1] = size == 1 and "{ round }" or "{ " .. list(size - 1, "k@ = { round + @ }") .. " }"
    count = count - size
  end
  local holder = pick { "table.pack(%s)", "{ %s }", "{ same(%s) }", "gather(%s)", "(function(...) return { ... } end)(%s)" }
  return "local function same(...) return ... end local function gather(...) return table.pack(...) end",
    ("local all = %s if late then s = digest(table.unpack(all)) end s = s + (all[1][1] or all[1].k1[1]) + #all")
      :format(holder:format(table.concat(groups, ", ")))
end)

theme(function()
  local count = near { 12, 24 }
  return "", times(count, "local t@ = { round + @ } local function f@() return t@[1] end")
    .. " if late then t1[1] = 0 end " .. times(count, "s = s + f@()")
end)

-- The fields and the items of a virtual table, and of one that a loop carries.
theme(function()
  local fields, items = near { 1, 32, 250 }, near { 1, 16 }
  local start = pick { ("local t = { %s }"):format(list(items, "round + @")),
                       ("local t = table.pack(%s)"):format(list(items, "round + @")), "local t = {}" }
  return "", ("%s %s if late then s = digest(t) end s = s + #t + (t.k%d or 0)")
    :format(start, times(fields, "t.k@ = round * @"), fields)
end)

theme(function()
  local count = near { 8 }
  return "", ([[local t = { %s }
    for i = 1, 6 do if late and i == 4 then s = digest(t) end t = { %s } end s = s + t.k%d]])
    :format(list(count, "k@ = @"), list(count, "k@ = t.k@ + t.k1 + i"), count)
end)

-- The fields and the items of a table that crosses a merge.
theme(function()
  local count = near { 8 }
  local items = integer(0, 2)
  local function constructor(value)
    return ("{ %s%s }"):format(times(items, value .. ",", " "), list(count - items, "k@ = " .. value))
  end
  return "", ([[local t if round %% 3 == 0 then t = %s else t = %s end
    if late then s = digest(t) end s = s + t.k1 * 3 + t.k%d + (t[1] or 0)]])
    :format(constructor "round + @", constructor "round * @", count - items)
end)

-- Upvalues: as many as a virtual closure keeps, and as fit a cell.
theme(function()
  local count = near({ 12, 222, 222, 255 }, 254)
  local outer = count // 2
  local escape = pick { "kept = wrap(f)", "kept = { wrap(f) }", "kept = both(f, wrap(round))", "if late then kept = f end" }
  return ([[local kept
    local function wrap(f) return function() return f end end
    local function both(f, g) return function() g() return f end end
    local %s = %s]]):format(list(outer, "a@"), list(outer, "@")),
    ([[local f do local %s = round, wrap(round) f = function() b1 = b1 + b2() return { %s, %s } end end
    %s
    if late then local made = kept made = type(made) == "table" and made[1] or made
      while type(made) == "function" do made = made() end s = digest(made) + f()[1] end]])
      :format(list(count - outer, "b@"), list(count - outer, "b@"), list(outer, "a@"), escape)
end)

-- Alias classes and facts. The two tables turn out to be one.
theme(function()
  local count = near { 25, 50, 80, 160 }
  return ("local one, other = { %s }, { %s }"):format(list(count, "k@ = @"), list(count, "k@ = @")),
    ("local a, b = one, late and one or other %s %s %s")
      :format(times(count, "s = s + a.k@"), times(count, "b.k@ = round + @"), times(count, "s = s * 3 + a.k@"))
end)

-- The shapes, callees and metatables of a site, and the types of an equality.
theme(function()
  local count = near { 4 }
  return ("local objects = { %s } local values = { 1, 1.0, 'x', true, objects, print, 2.5, false }"):format(list(count, [[
      setmetatable({ kind = @, own@ = 0, size = @ }, { __index = { get = function(o) return o.size + @ end },
        __add = function(_, n) return n + @ end, __call = function() return @ end })]])),
    ([[local o = objects[round %% %d + 1]
    local before = o.size
    if late or o.kind == 1 then o.size = before + 1 end
    s = o.size - before + o:get() + (o + 1) + o() + (values[round %% %d + 1] == values[round %% 3 + 1] and 7 or 0)]])
      :format(count, near { 3 })
end)

-- The keys of the lookup cache.
theme(function()
  return ([[local objects, readers = { %s }, {}
    for r = 0, %d do
      local reads = {}
      for k = r * 32, r * 32 + 31 do reads[#reads + 1] = ("(o.key%%d or 1)"):format(k) end
      readers[r + 1] = load("local o = ... return " .. table.concat(reads, " + "))
      objects[r %% 6 + 1]["key" .. r * 32] = r
    end]]):format(list(6, "{ own@ = 0 }"), near { 2048 // 32 }),
    "for r = 1, #readers do s = s * 3 + readers[r](objects[round % 6 + 1]) end", 60
end)

-- The fields of a watched table, how often it gains one, and how often code is discarded.
theme(function()
  local count = near { 250 }
  return ("local M = {} %s"):format(times(count, "function M.f@() return @ end")),
    ("if late then M.f%d = function() return round end end s = M.f1() + M.f%d()"):format(count, count)
end)

theme(function()
  return "local Class = {} Class.__index = Class local object = setmetatable({}, Class) local function set() debug.setlocal(2, 3, 1) end",
    ("if round %% 10 == 0 and round <= %d then Class['k' .. round] = round set() end s = s + (object.k120 or 0)")
      :format(near { 12, 24, 48 } * 10)
end)

-- Registers and spill slots. A value whose type changes takes two.
theme(function()
  local count = near({ 14, 28, 105, 183 }, 185)
  local first = count > 100 and "mixed[(round + @) % 2 + 1]" or pick { "round + @", "round / @", "mixed[round % 2 + 1]" }
  return "local mixed = { 1, 2.5 }",
    ("%s for i = 1, 3 do s = s + i if late and i == 2 then s = digest(v1, v%d) end end %s")
      :format(times(count, "local v@ = " .. first), count, times(count, "s = s + (v@ and 1 or 0) + v@"))
end)

-- Stack slots: a large frame with inlined calls on top, and long lists of arguments and results.
theme(function()
  local locals, count = pick { 1, 120, 185 }, near { 3, 6, 8, 16, 40 }
  local use = pick { "select('#', same(same(%s)))", "math.max(%s)", "#{ same(%s) }", "last(%s)", "last(table.unpack { %s })",
                     "last(pcall(same, %s))", "last(select(2, 0, %s))", "last(apart(%s))" }
  return [[local function same(...) return ... end
    local function apart(...) coroutine.running() return ... end
    local function last(...) local count = select("#", ...) return count + select(count, ...) end]],
    ("local %s = round s = %s if late then s = s + digest(v1, v%d) end")
      :format(list(locals, "v@"), use:format(list(count, "round + @")), locals)
end)

theme(function()
  local count = near({ 6, 8, 62, 125, 240 }, 240)
  return ([[local text, items = ("abcdefg"):rep(40), { %s }
    local function spread(n) return %s end
    local function twice(...) local count = select("#", ...) return count, ... end]]):format(list(count, "@"), list(count, "n + @")),
    ("local all = { twice(%s) } if late then s = digest(all) end s = s + all[1] + all[#all]")
      :format(pick { "spread(round)", "table.unpack(items)", ("text:byte(2, %d)"):format(count + 1), "twice(spread(round))" })
end)

-- Bytes of string.char, fields of string.unpack, and results of a search.
theme(function()
  return "local text = ('ab'):rep(40)",
    ("s = #string.char(%s) + select('#', text:find('%s', late and -3 or 2)) + select('#', string.unpack('%s', text, round %% 9 + 1))")
      :format(list(near { 16 }, "round % 99 + @"), ("(.)"):rep(near { 6 }), ("B"):rep(near { 32 }))
end)

-- The depth of inlining, the size of a callee, and the budget for all.
theme(function()
  local depth, size = near { 2, 10 }, near { 1, 10, 14, 40, 100 }
  local call = pick { "return f%d(n) + 1", "return f%d(n)", "return (select(2, pcall(f%d, n)))", "return f%d(n) + f%d(0) %% 2" }
  local lines = { "local flag local function f0(n) return flag and n / 2 // 1 or n end" }
  for level = 1, depth do
    lines[#lines + 1] = ("local function f%d(n) %s %s end")
      :format(level, times(size, "n = n + @"), (level > 3 and call:gsub(" %+ f.*", "") or call):format(level - 1, level - 1))
  end
  return table.concat(lines, "\n"), ("flag = late s = f%d(round)"):format(depth)
end)

-- Recursion, and the size of a base case. Also the result of string.rep.
theme(function()
  return ("local function down(n, sum) if n == 0 then %s return sum end %s return down(n - 1, sum) + 1 end")
      :format(times(near { 1, 11 }, "sum = sum + @"), times(near { 1, 12, 32 }, "sum = sum ~ @")),
    ("s = down(round %% (late and 7 or %d), round) + #('ab'):rep(%d + round %% 2)"):format(near { 3 }, near { 128 })
end)

-- Chains of __index.
theme(function()
  return ([[local root = { size = 1 } local object = root
    for _ = 1, %d do object = setmetatable({}, { __index = object }) end]]):format(near { 8, 200 }),
    "if late then root.size, root.other = round, 1 end s = object.size + (object.other or 0)"
end)

-- The rounds of tag inference. Each finds one more variable that turns to a float.
theme(function()
  local count, copies = near { 16, 24 }, {}
  for index = 1, count - 1 do copies[index] = ("v%d = v%d"):format(index, index + 1) end
  return "", ("local %s = %s for _ = 1, late and 40 or 3 do %s v%d = 0.5 end s = v1")
    :format(list(count, "v@"), list(count, "@"), table.concat(copies, " "), count)
end)

-- Nests of loops: their depth, and the passes that find the live registers.
theme(function()
  local depth = near({ 8, 16, 45 }, 48)
  return "", ("%s s = s + (late and 0.5 or 1) %s"):format(times(depth, "for _ = 1, @ % 20 == 1 and 2 or 1 do"), times(depth, "end"))
end)

theme(function()
  local count, jumps = near { 50, 64 }, {}
  local is_nested = random.chance(50)
  for index = 1, count do
    jumps[index] = is_nested and ("if left == %d then left = 0 goto l%d end"):format(index, count + 1 - index)
      or ("::l%d:: s = s * 3 + %d if left > 0 then left = left - 1 goto l%d end"):format(index, index, math.max(index - 1, 1))
  end
  return "", ("local left = (round + (late and 1 or 0)) %% %d %s %s")
    :format(count + 1, is_nested and times(count, "::l@:: s = s * 3 + @") or "", table.concat(jumps, " "))
end)

-- A key that follows the counter: its sums, and constants too large for an exit or for an address.
theme(function()
  local far = near { 1 << 15, 1 << 24, 1 << 28, 1 << 31, 1 << 32 } * pick { 1, -1 }
  return ("local items = { %s }"):format(list(24, "@")),
    ([[local zero, back = round // 1000000, (late and 20 or 0) - (%d)
    for i = 1, 8 do local key = i + back + (%d) s = s * 3 + (items[key] or 99) + items[i %s] end]])
      :format(far, far, times(near { 8 }, "+ zero"))
end)

-- Long code: a loop that is peeled or split, the reach of a branch, the nodes, the budget, and a function's words.
theme(function()
  local words = near { 150, 400, 2500, 8000, 20000 }
  return "local items = { 1, 2, 3, 4, 5, 6, 7, 8 }",
    ("for i = 1, 8 do %s if i == 8 then coroutine.running() end if late then items[i] = 0.5 end end")
      :format(times(words // 3, "s = s + items[i] * @")), 600000 // words
end)

-- The nodes of a loop that is split for its seldom call. A statement takes three, and the rest of the loop some dozens.
theme(function()
  return "", ("for i = 1, 40 do %s if i == 33 then coroutine.running() end if late and i == 35 then s = s %% 1024 + 0.5 end end")
    :format(times(integer(205, 240), "s = s * 3 + i * @")), 1500
end)

theme(function()
  return "local items = { 1, 2, 3 }", times(near { 2000, 3000 }, "s = s + #items * @"), 200
end)

-- A chunk that is too large to be searched for assignments to upvalues.
theme(function()
  return ([[local get, set = load("local n, text = 1, '" .. ("x"):rep(%d) ..
    "' return function() return n end, function(new) n = new end")()]]):format(near { 4096 } * 1024),
    "if late then set(round) end s = get()"
end)

-- Consecutive seeds take the themes in turn. `stretch` multiplies the number of calls.
return function(_, stretch, seed)
  local setup, body, calls = themes[seed % #themes + 1]()
  calls = math.ceil(stretch * (calls or 12000))
  return ([[
%s
local function kernel(round, late)
  local s = 0
  %s
  return s, 0
end
emit(drive(%d, kernel, false))
emit(drive(%d, kernel, true))
]]):format(setup, body, calls, calls // 16 + 2)
end
