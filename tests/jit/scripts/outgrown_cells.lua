-- Compiled code looks for the fields of a table in its own cell, until some table of that shape has them elsewhere.
local kinds = 0

-- Source text with names of its own, so that no earlier case has met its shapes.
local function with_new_names(source, ...)
  kinds = kinds + 1
  return run((source:gsub("%u%f[%W]", "%0" .. kinds)), ...)
end

local ways_to_grow = {
  ["the interpreter"] = "local t = { A = 1 } t.B = 2 t.C = 3 return t",
  ["rawset"] = "local t = { A = 1 } rawset(t, 'B', 2) rawset(t, 'C', 3) return t",
  ["a copy"] = "local t = {} for k, v in ipairs { 'A', 'B', 'C' } do t[v] = k end return t",
  ["an earlier field"] = "local t = {} t.A = 1 t.B = 2 t.C = 3 return t",
}

for _, way in ipairs { "the interpreter", "rawset", "a copy", "an earlier field" } do
  case("a table that has grown by " .. way .. " is read and written in the right place", function()
    local sum, grown = with_new_names([[
      local function grow() ]] .. ways_to_grow[way] .. [[ end
      local function bump(t) t.C = t.C + 1 return t.A + t.B + t.C end
      for i = 1, ... do bump { A = 1, B = 2, C = i } end
      local grown = grow()
      return bump(grown), { grown.A, grown.B, grown.C }]], hot)
    equal({ sum, grown }, { 7, { 1, 2, 4 } })
  end)
end

case("a table grows in the very loop that reads its shape", function()
  for _, store in ipairs { "t.C = 3", "t[name] = 3", "rawset(t, name, 3)" } do
    local sum = with_new_names([[
      local turns = ...
      local roomy, tight = { A = 1, B = 2, C = 3 }, { A = 1, B = 2 }
      local names, others = { 'D', 'C' }, {}
      for i = 1, 8 do others[i] = { ["k" .. i] = 1, C = 0, D = 0 } end
      local function walk(last)
        local sum = 0
        for i = 1, turns do
          local is_last = i == last
          local t, name = others[i % 8 + 1], names[i % 2 + 1]
          t, name = ({ [true] = tight, [false] = t })[is_last], ({ [true] = 'C', [false] = name })[is_last]
          ]] .. store .. [[

          sum = sum + ({ [true] = tight, [false] = roomy })[is_last].C
        end
        return sum
      end
      walk(0)
      return walk(turns - 1)]], hot)
    equal(sum, 3 * hot)
  end
end)

case("a frame that waits while a table grows reads it afterwards", function()
  local sum = with_new_names([[
    local turns = ...
    local current = { A = 1, B = 2 }
    local replace = coroutine.wrap(function()
      for _ = 1, turns - 1 do coroutine.yield() end
      current = { A = 10 }
      current.B = 20
    end)
    local sum = 0
    for _ = 1, turns do replace() sum = sum + current.A + current.B end
    return sum]], 4 * hot)
  equal(sum, 3 * (4 * hot - 1) + 30)
end)
