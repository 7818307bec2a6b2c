-- marks: since-5.1
local function three() return 1, 2, 3 end
local function none() end

case("all right sides are evaluated before any assignment", function()
  local a, b, c = 1, 2, 3
  a, b, c = c, a, b
  values(a, b, c).are(3, 1, 2)
  local t = { 10, 20 }
  t[1], t[2] = t[2], t[1]
  equal(t, { 20, 10 })
end)

case("a target's table and key are those from before the assignment", function()
  local i, t = 1, {}
  local old = t
  i, t[i] = 2, "a"
  t[i], i, t = "b", 3, nil
  equal(old, { "a", "b" })
  local upvalue = old;
  (function() upvalue.x, upvalue = 1, nil end)()
  equal(old.x, 1)
end)

case("missing values are nil, and extra ones are evaluated and dropped", function()
  local calls = 0
  local a, b = 1
  local c = 1, (function() calls = calls + 1 end)()
  values(a, b, c, calls).are(1, nil, 1, 1)
  a, b = none()
  values(a, b).are(nil, nil)
end)

case("only a call in last place gives all its results", function()
  values(three(), three()).are(1, 1, 2, 3)
  values((three())).are(1)
  values(none(), none()).are(nil)
  values((none())).are(nil)
  equal({ three(), three(), x = 0 }, { 1, 1, x = 0 })
end)

case("a local is not in scope in its own initialiser", function()
  local x = 1
  do
    local x, y = x + 1, x
    values(x, y).are(2, 1)
  end
  equal(x, 1)
end)

case("a local without a value is nil on every turn of a loop", function()
  for _ = 1, 3 do
    local a, b
    values(a, b).are(nil, nil)
    a, b = 1, 2
  end
end)

case("a variable can be assigned an expression that reads it late", function()
  local a, b = 1, false
  a = b or a
  a = { a, a }
  equal(a, { 1, 1 })
  local s = "x"
  s = "(" .. s .. s .. ")"
  equal(s, "(xx)")
end)

case("operands, arguments and fields are evaluated from left to right", function()
  local log = {}
  local function note(x) log[#log + 1] = x return x end
  local _ = note(1) + note(2) * note(3) > note(4), { note(5), [note(6)] = note(7), note(8) }, note(9) .. note(10)
  equal(log, { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 })
end)

case("and and or give an operand, and skip the other", function()
  values(nil and error(), false and error(), 0 or error(), false or nil, 1 and "", not 0).are(nil, false, 0, nil, "", false)
  local yes, no = 1, false
  values(yes and no or 3, (no or yes) and no, not (no or nil), yes == 1 and no == false).are(3, false, true, true)
end)
