-- A constructor guesses how long its list will be, and the length of a list with holes must not show that.
local turns = hot * 8

local function same(...) return ... end

-- Code that has run once has learned nothing, so it gives the lengths to expect.
local function lengths_agree(source)
  local make = run(source, same)
  local lists = { { n = 0 }, { n = 1 }, { 1, n = 1 }, { nil, 2, n = 2 }, { 1, n = 3 }, { nil, 2, n = 4 }, { 1, nil, 3, n = 3 },
                  { 1, 2, nil, nil, 5, n = 6 }, { 1, nil, nil, 4, nil, 6, n = 7 }, { [20] = 1, n = 20 } }
  for _ = 1, turns do make(1, 2, 3, 4, 5, 6, 7, 8) end
  for _, list in ipairs(lists) do
    local expected = run(source, same)(table.unpack(list, 1, list.n))
    local made
    for _ = 1, turns // 4 do made = make(table.unpack(list, 1, list.n)) end
    equal(#made, #expected)
    equal(made, expected)
  end
end

case("the length of {...} does not depend on earlier lists", function()
  lengths_agree("return function(...) return { ... } end")
end)

case("the length of a list that ends in a call does not depend on how many values that usually gives", function()
  lengths_agree("local f = ... return function(...) return { 0, nil, f(...) } end")
  lengths_agree("local f = ... return function(a, b) return { select(1, a), select(2, a, b) } end")
end)

case("a call that gives nothing leaves the list as long as it was", function()
  local function nothing() end
  local total = 0
  for _ = 1, turns do total = total + #{ 1, nil, 3, nothing() } + #{ nothing() } end
  equal(total, (lua55 and #{ 1, nil, 3, nothing() } or 3) * turns)  -- 5.5 has its own border
end)

case("a key in the braces survives a list that is shorter than usual", function()
  local function make(...) return { [3] = "kept", ... } end
  for _ = 1, turns do make(1, 2, 3, 4) end
  local made
  for _ = 1, turns do made = make(1) end
  equal(made, { 1, nil, "kept" })
end)

case("items reach a table that has grown old during the calls in its braces", "heavy", function()
  local function tree(depth)
    if depth == 0 then return {} end
    return { tree(depth - 1), tree(depth - 1) }
  end
  local function count(node) return #node == 0 and 1 or 1 + count(node[1]) + count(node[2]) end
  for _ = 1, 4 do equal(count(tree(15)), 65535) end
end)

case("a list that is measured and then gets holes has the same length in every tier", function()
  for _, measure in ipairs { "#list", "table.unpack(list)" } do
    local make = run(([[return function()
      local list = {}
      list[1] = 1 list[2] = 2 list[3] = 3 list[4] = 4
      local _ = %s
      list[1], list[2] = nil, nil
      return list
    end]]):format(measure))
    local first, last = #make(), nil
    for _ = 1, hot do last = #make() end
    equal(last, first)
  end
end)

case("a list with holes has the same length in every tier after it has shrunk and grown", function()
  local histories = {
    "{ x, nil, x, nil, x } remove(list)",
    "{ x, x, nil, x, nil, x } remove(list) list[4] = x",
    "{ nil, x, x, nil, x, x, x, nil, x } remove(list) remove(list)",
    "{ x, x, x, x } remove(list) list[4] = x list[3] = nil",
    "{ x } remove(list) list[2] = x list[3] = x",
    "{} list[1] = x remove(list) _ = #list list[2] = x list[4] = x",
    "{} list[1] = x list[2] = x list[4] = x list[6] = x remove(list) list[4] = x",
    "{ x, x, x, x } list[#list] = nil list[#list] = nil list[4] = x",
    "{ nil, nil, nil, x, nil, nil } table.insert(list, x) list[2] = x list[#list] = nil list[#list + 1] = x remove(list)",
  }
  for _, history in ipairs(histories) do
    local measure = run(("local remove = table.remove return function(x) local list, _ = %s return #list end"):format(history))
    local first, last = measure(true), nil
    for _ = 1, turns do last = measure(true) end
    equal(history .. ": " .. last, history .. ": " .. first)
  end
end)
