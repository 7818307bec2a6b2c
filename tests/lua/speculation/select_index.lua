-- marks: since-5.1 not-luajit
-- Lua 5.1 and 5.2 cut the index of `select` to 32 bits, and later dialects do not.
local expected = (select(4294967297, "first", "second"))

case("a constant index beyond 32 bits selects what it does in the interpreter", function()
  local function pick(a, b) return (select(4294967297, a, b)) end
  for _ = 1, hot * 8 do equal(pick("first", "second"), expected) end
end)

case("so does one that varies", function()
  local function pick(index, ...) return (select(index, ...)) end
  for _ = 1, hot * 8 do equal(pick(2, "first", "second"), "second") end
  for _ = 1, hot do equal(pick(4294967297, "first", "second"), expected) end
end)
