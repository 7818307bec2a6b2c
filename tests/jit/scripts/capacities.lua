-- Code that goes beyond a fixed capacity of the JIT. tests/differential/generators/capacities.lua crosses them all.

-- In the form, @ counts from 1.
local function list(count, form, separator)
  local parts = {}
  for i = 1, count do parts[i] = form:gsub("@", i) end
  return table.concat(parts, separator or ", ")
end

case("table.pack holds new tables, however many are virtual when it is called", function()
  for count = 22, 26 do
    local pack = run(("return function(n) return table.pack({ %s }, { %s }) end")
      :format(list(10, "{ n + @ }"), list(count - 12, "{ n - @ }")))
    local sum = 0
    for n = 1, hot do
      local packed = pack(n)
      sum = sum + packed[1][10][1] - packed[2][1][1]
    end
    equal(sum, 11 * hot)
  end
end)

case("a closure that is too large for a cell escapes inside another new one", function()
  for _, count in ipairs { 222, 223, 254 } do
    local outer, inner = list(150, "a@"), list(count - 150, "b@")
    local kept = run(([[
      local %s = 1
      return function(turns, box)
        local %s = 2
        local function wrap(f) return function() return f end end
        for _ = 1, turns do box[1] = wrap(function() return { %s, %s } end) end
        return box[1]
      end]]):format(outer, inner, outer, inner))(hot * 4, {})
    collectgarbage()
    equal(kept()(), { 1, [151] = 2 })
  end
end)
