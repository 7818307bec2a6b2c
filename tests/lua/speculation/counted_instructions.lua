-- A count hook counts what stock Lua does, for every kind of instruction and in every tier, so a quota means the same.
-- Stock Lua runs this file too, and shows that the numbers are its own.

local prelude = [[
  local rounds = ...
  local a, b, n, text, list, record = 1, 2.5, 0, "7", { 1, 2, 3, 4 }, { x = 1, y = 2 }
  local function nothing() end
  local function step(_, i) if i < 4 then return i + 1 end end
  local function to_builtin() return type(a) end
  local function to_lua() return nothing() end
  local function misuse() return record + 1 end
  local function spread(...) return ... end
  local function count(...) return select("#", ...) end
  local meta = { __add = nothing, __unm = nothing, __lt = nothing, __concat = nothing, __index = nothing, __close = nothing }
  local object = setmetatable({}, meta)
]]

-- For one round of the statement, with the loop around it. The hook's own four count too, and cancel out of the period.
local function instructions_of(statement)
  local chunk = assert(load(prelude .. "for _ = 1, rounds do " .. statement .. " end"))
  local period, calls, rounds = 200, 0, hot
  debug.sethook(function() calls = calls + 1 end, "", period + 4)
  chunk(rounds)
  debug.sethook()
  return calls * period / rounds
end

local function expect(sentence, rows)
  case(sentence, "heavy", function()
    for _, row in ipairs(rows) do
      local statement, expected = row[1], row[lua55 and 4 or lua54 and 3 or 2]
      local counted = expected and instructions_of(statement)
      check(not expected or math.abs(counted - expected) < 0.4, ("%s: %s, not %s"):format(statement, counted, expected))
    end
  end)
end

-- A row has the numbers of 5.3, 5.4 and 5.5.
expect("loops count as in stock Lua", {
  { "", 1, 1, 1 },
  { "for i = 1, 0 do end", 6, 5, 5 },
  { "for i = 1, 3 do end", 9, 8, 8 },
  { "for i = 1.5, 0, -0.5 do end", 10, 9, 9 },
  { "for _, v in ipairs(list) do end", 10, 10, 10 },
  { "for _, v in pairs(record) do end", 8, 8, 8 },
  { "for _ in next, list do local copy = a end", 14, 14, 14 },
  { "for i in step, nil, 0 do end", 24, 25, 25 },
  { "for _ in pairs(list) do break end", 7, 7, 7 },
  { "local i = 0 while i < 3 do i = i + 1 end", 12, 12, 12 },
  { "local i = 0 repeat i = i + 1 until i == 3", 8, 8, 8 },
  { "local i = 0 repeat i = i + 1 local j = i local function f() return j end until i == 3", 15, 20, 20 },
  { "local i = 0 ::again:: i = i + 1 if i < 3 then goto again end", 8, 10, 10 },
  { "local i = 0 ::again:: do local j = i + 1 i = j if j < 3 then goto again end end", 11, 15, 13 },
  { "for i = 1, 2 do local function f() return i end if i == 2 then break end end", 12, 12, 13 },
})

expect("constant operands count as in stock Lua", {
  { "record.x = 1 record.y = true list[1] = 'one' list[2.5] = false", 5, 6, 6 },
  { "n = 10 - a n = 2 / b n = b % 1.5 n = b ^ 0.5 n = 1 << a", 6, 8, 8 },
  { "if b == 2.5 then n = 1 end if b < 1e100 then n = 2 end if text < 'x' then n = 3 end", 7, 9, 9 },
  { "n = a < b n = not a n = a and b or n n = nil", 7, 7, 7 },
  { "n = record[true] n = record['a key that is longer than forty bytes, and so is not interned']", 3, 5, 5 },
  { "n = { 1, 2, x = 3, [10] = 4 }", 8, 8, 8 },
  { "n = setmetatable({}, { __index = record })", 7, 7, 7 },
})

expect("calls count as in stock Lua", {
  { "nothing()", 4, 4, 4 },
  { "to_builtin()", 7, 6, 6 },
  { "to_lua()", 6, 6, 6 },
  { "spread(a, b)", 7, 7, 7 },
  { "count(a, b)", 10, 9, 9 },
  { "pcall(nothing)", 5, 5, 5 },
  { "text:len()", 3, 3, 3 },
  { "n = (function() local kept = a local function f() return kept end return kept end)()", 7, 7, 7 },
})

expect("metamethods count as in stock Lua", {
  { "n = object + 1", 3, 4, 4 },
  { "n = text + 1", 2, 3, 3 },
  { "pcall(misuse)", 6, 7, 7 },
  { "n = -object", 3, 3, 3 },
  { "n = object < object", 4, 4, 4 },
  { "n = object .. text .. object", 7, 8, 8 },
  { "n = object.absent", 3, 3, 3 },
  { "local x <close> = object", false, 5, 5 },
  { "for _ in next, record, nil, object do end", 9, 10, 10 },
})

case("a short period counts as in stock Lua, also the instructions of the hook", function()
  local function add_up() local sum = 0 for i = 1, hot * 8 do sum = sum + i end return sum end
  add_up()
  -- The hook has four instructions, and is not called for a period that ends within them.
  for period, own in pairs { [1] = 1, [3] = 2, [10] = 6 } do
    local calls = 0
    debug.sethook(function() calls = calls + 1 end, "", period)
    add_up()
    debug.sethook()
    check(math.abs(calls - hot * 16 / own) < 20, ("%d calls for a period of %d"):format(calls, period))
  end
end)
