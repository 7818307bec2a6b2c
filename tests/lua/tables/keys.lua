case("a float with an integer value is that integer as a key", function()
  local t = { [1.0] = "a", [2 ^ 53] = "b", [-0.0] = "c", [2 ^ 63] = "d", [0.5] = "e" }
  values(t[1], t[1 << 53], t[0], t[math.mininteger], t[math.maxinteger], t[2 ^ 63], t[0.5], #t)
    .are("a", "b", "c", nil, nil, "d", "e", 1)
  equal(next { [3.0] = true }, 3)
end)

case("keys of every type are distinct", function()
  local keys = { 1, "1", true, false, 1.5, {}, {}, print, run, io.stdout, coroutine.create(print), "", 0, -1 }
  local t = {}
  for i, key in ipairs(keys) do t[key] = i end
  for i, key in ipairs(keys) do equal(t[key], i) end
end)

case("equal strings are one key however they were made", function()
  for _, length in ipairs { 1, 39, 40, 41, 300 } do
    local t = { [("k"):rep(length)] = length }
    equal(t[("k"):rep(length - 1) .. "k"], length)
    equal(run("return (...)." .. ("k"):rep(length), t), length)
  end
end)

case("nil and NaN can be read as keys but not written", function()
  values(({})[nil], ({})[0 / 0]).are(nil, nil)
  fails("local t = {} t[nil] = 1", "table index is nil")
  fails("return { [0/0] = 1 }", "table index is NaN")
  fails("rawset({}, nil, 1)", "table index is nil")
end)

case("in a constructor, later fields win and list items win over explicit indices", function()
  equal({ x = 1, x = 2, ["x"] = 3, y = 1, y = nil }, { x = 3 })
  equal({ [1] = "key", "item" }, { "item" })
  equal({ "item", [1] = "key" }, { "item" })
end)

case("the length of a constructor with holes counts to its last item", "pre-5.5", function()
  local function pack(...) return { ... } end
  values(#{ 1, nil, 3 }, #{ nil, nil, 3 }, #pack(nil, 2, nil, 4), #{ nil }, #{ 1, 2, nil }).are(3, 3, 4, 0, 2)
  values(table.unpack { 1, nil, 3 }).are(1, nil, 3)
  values(table.unpack(pack(nil, nil, nil, 4))).are(nil, nil, nil, 4)
end)

case("the length follows a list as it grows and shrinks", function()
  local t = {}
  for i = 1, 70 do t[#t + 1] = i equal(#t, i) end
  for i = 69, 0, -1 do t[#t] = nil equal(#t, i) end
end)

case("the length is a border even among huge indices", function()
  local t = {}
  for bit = 62, 0, -1 do t[1 << bit] = true end
  t[math.maxinteger] = true
  check(t[#t] and (#t == math.maxinteger or t[#t + 1] == nil))
end)
