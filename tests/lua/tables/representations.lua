-- marks: since-5.1
-- A table may keep its content as an array, a shape or a dictionary. No change between them may show.
local unpack = table.unpack or unpack
local function count(t)
  local n = 0
  for _ in pairs(t) do n = n + 1 end
  return n
end

case("a list filled backward, or odd indices first, is a list", function()
  local backward, interleaved = {}, {}
  for i = 100, 1, -1 do backward[i] = i end
  for start = 1, 2 do
    for i = start, 100, 2 do interleaved[i] = i end
  end
  values(#backward, #interleaved, count(backward), count(interleaved)).are(100, 100, 100, 100)
  equal(table.concat(backward, ","), table.concat(interleaved, ","))
end)

case("a list that becomes sparse keeps what is left", function()
  local t = {}
  for i = 1, 256 do t[i] = i end
  for i = 1, 255 do t[i] = nil end
  for i = 1, 20 do t["k" .. i] = i end
  values(t[256], t[255], t.k20, count(t)).are(256, nil, 20, 21)
end)

case("a queue slides through the indices", function()
  local queue, sum = {}, 0
  for tail = 1, hot do
    queue[tail] = tail
    if tail > 8 then sum, queue[tail - 8] = sum + queue[tail - 8], nil end
  end
  values(sum, count(queue)).are(math.floor((hot - 8) * (hot - 7) / 2), 8)
end)

case("a record keeps its fields while it grows into a dictionary", function()
  local t = { x = 1, y = 2 }
  for i = 1, 300 do
    t["field" .. i] = i
    t.y = t.y + t.x
  end
  values(t.x, t.y, t.field1, t.field300, count(t)).are(1, 302, 1, 300, 302)
end)

case("a record may get hundreds of fields by constant names", "since-5.2", function()
  local lines = {}
  for i = 1, 300 do lines[i] = ("t.f%d = %d"):format(i, i) end
  local fill = load("local t = {} " .. table.concat(lines, " ") .. " return t")
  for _ = 1, 2 do
    local t = fill()
    values(t.f1, t["f" .. 150], t.f300, count(t)).are(1, 150, 300, 300)
  end
end)

case("tables from one constructor change independently", function()
  local function point() return { x = 1, y = 2 } end
  local a, b, c = point(), point(), point()
  a.z, b.w, c.x = 3, 4, nil
  c.z = 5
  c.x = 6
  values(a, b, c, point()).are({ x = 1, y = 2, z = 3 }, { x = 1, y = 2, w = 4 }, { x = 6, y = 2, z = 5 }, { x = 1, y = 2 })
end)

case("a field that a constructor sets to nil is absent", function()
  local t = setmetatable({ x = nil, y = 1 }, { __index = { x = "inherited" } })
  values(t.x, count(t), next(t)).are("inherited", 1, "y", 1)
end)

case("constant and computed keys reach the same field", function()
  local t, key = {}, ("na"):rep(1) .. "me"
  t[key] = 1
  t.name = t.name + 1
  values(t[key], count(t)).are(2, 1)
end)

case("an array holds any mix of types", function()
  local t = { 1, 2, 3, 4 }
  t[2], t[3], t[5] = 2.0, "three", false
  values(unpack(t)).are(1, 2.0, "three", 4, false)
end)

case("adding and removing keys for ever uses bounded memory", "heavy", function()
  local t = { kept = true }
  collectgarbage()
  local before = collectgarbage("count")
  for i = 1, 100000 do
    local key, record = "k" .. i, {}
    t[key], record[key] = i, i
    t[key] = nil
  end
  for _ = 1, 8 do collectgarbage() end
  check(collectgarbage("count") - before < 1000 and count(t) == 1)
end)
