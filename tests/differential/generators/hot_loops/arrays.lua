-- Counted loops whose keys move with the counter and stay inside the arrays, until a late call.
-- A stray store may leave a hole, so nothing here asks for a length.
local random = require "generators.random"

local chance, pick, weighted = random.chance, random.pick, random.weighted

local loops = weighted {
  6, { "for i = first, last do", "::continue:: end" },
  4, { "for i = last, first, -1 do", "::continue:: end" },
  1, { "for i = first, last, step do", "::continue:: end" },
  1, { "for i = last, first, -step do", "::continue:: end" },
  1, { "for i = first, last, <1 2 3> do", "::continue:: end" },
  1, { "for i = last, first, <-2 -3> do", "::continue:: end" },
  1, { "do local n = first - 1 while n < last do n = n + 1 local i = n", "::continue:: end end" },
}

-- These leave by `break`, long before their limit.
local endless_loops = {
  { "for i = first, <math.maxinteger 1e100 last+0x100000000> do", "::continue:: if i >= last then break end end" },
  { "for i = last, <math.mininteger -1e100 first-0x100000000>, -1 do", "::continue:: if first >= i then break end end" },
}

local statements = weighted {
  6, "ADD ITEM", 3, "ADD ITEM <+ - *> ITEM", 4, "ARRAY[KEY] = VALUE",
  2, "local x, y = KEY, KEY a[x], b[y] = b[y], a[x]", 2, "ARRAY[KEY] = VALUE ADD ITEM",
  2, "if ITEM <LT GE> <5 ITEM> then ADD ITEM end", 1, "if i ~= last then ADD ITEM end",
  1, "if ITEM <LT GT> 3 then goto continue end", 1, "if i == last - <0 1 5> and round % 2 == 0 then break end",
  1, "if i == first + 2 and round % 8 == 7 then return s, f end", 1, "if ARRAY[KEY] == nil then s = s + i end",
  1, "if i == first + <1 9> then a, b = b, a end", 1, "a, b = b, a", 1, "i = i <+ -> REACH ADD ITEM goto continue",
  1, "if i == first + 3 then b[SIZE + round % 64 + 1] = i end",
  1, "local k = KEY local v = a[k] a[k] = nil ADD (b[k] or 1) a[k] = v",
  2, "for j = <1,4 4,1,-1 0,3> do ADD (ARRAY[<j j+1 m-j i+c+j>] or 0) end",
  1, "for j = i - REACH, i do ADD ARRAY[<j+c-c m-j>] end",
  1, "local row = i % 2 == 0 and a or b for j = 1, 4 do row[<j j+c+3 m-j>] = VALUE end",
  1, "for j = <1,4 4,1,-1> do ADD ITEM if j == i % 8 then goto continue end end", 1, "ADD (rawget(ARRAY, KEY) or 0)",
}

local changes = weighted {
  3, "last = last + <1 1 2 4 40>", 3, "first = first - <1 1 2 4 40>", 2, "c = c <+ -> <1 2 4 300>",
  2, "m = m <+ -> <1 2 4 300>", 1, "first, last = last, first", 1, "last = first", 1, "step = <2 3 7>",
  1, "<last first c m>, step = SIZE // 2 + 0.0, 1",
  1, "<c m> = <math.maxinteger math.mininteger 0x100000000 -0x100000000>",
  3, "ARRAY = samples.list(SIZE - <1 2 4 20>, 'KIND')",
  1, "ARRAY = samples.list(SIZE, '<integer float mixed>', <true false>)", 1, "ARRAY = {}", 1, "b = a",
  2, "ARRAY[<1 SIZE SIZE//2>] = <nil nil 0.5 7 '3' false>",
  1, "for k = 9, SIZE do a[k] = nil end a[-1], a[-2], a[0.5] = 1, 2, 3",
  1, "setmetatable(ARRAY, { __index = function(_, k) return k % 5 end }) last = last + 4",
  1, "setmetatable(a, { __newindex = b, __index = b }) a[SIZE // 2] = nil",
  1, "table.move(a, 1, SIZE, SIZE + 1) last = last + 9",
}

-- Moves the range far away, and keeps the keys `i + c` and `m - i`. Were only one of its ends to move, as it may in the
-- middle of a call or under a later change, the loop would run for years.
local last_changes = { "local by = EDGE first, last, c, m = 1 + REACH + by, SIZE - REACH + by, -by, SIZE + 1 + by" }

return function(is_54)
  local size, reach = pick { 32, 33, 64, 100, 128, 255 }, pick { 0, 1, 1, 3 }
  local kind = pick { "integer", "integer", "float", "mixed" }
  local keys = { "i + c", "c + i", "m - i", "m - i", "m - i - 0", "i + c + 1 - 1" }
  if chance(70) then
    keys = {
      "i", "i", "i", "i + REACH", "i - REACH", "REACH + i", "i + c", "i - c", "m - i", "m - (i + c)",
      "-i + m", "i // 2 + 1", "i + 0.0",
    }
  end
  return {
    setup = {
      "local a, b = samples.list(SIZE, 'KIND'), samples.list(SIZE + <0 0 1 9>, 'KIND', <nil nil nil true>)",
      "local first, last, step, c, m = 1 + REACH, SIZE - REACH, 1, <0 REACH -REACH>, SIZE + 1",
    },
    state = "a, b, first, last, step, c, m",
    loops = chance(8) and endless_loops or loops, turns = size, statements = statements, changes = changes,
    last_changes = last_changes,
    words = {
      SIZE = size, REACH = reach, KIND = kind, KEY = keys, ARRAY = { "a", "a", "b" },
      ITEM = chance(50) and { "ARRAY[KEY]" } or { "(ARRAY[KEY] or 2)" },
      VALUE = { "ITEM", "(ITEM + ITEM) % 29", "30 - ITEM", kind == "float" and "i % 9 * 0.5" or "(i + round) & 15" },
      ADD = kind == "integer" and { "s = s * 3 +", "s = s + i *", "f = f +" } or { "f = f +", "f = f + i *", "f = 1 - f +" },
      -- In 5.3, a counter that passes the largest integer wraps around, and its loop never ends.
      MARGIN = is_54 and 0 or 99,
      EDGE = {
        "math.maxinteger - SIZE + REACH - MARGIN", "math.mininteger - 1 - REACH + MARGIN", "0x100000000",
        "0x7fffffff - SIZE // 2",
      },
    },
  }
end
