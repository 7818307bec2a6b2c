-- marks: 5.1
-- Compiled code takes a function's environment for a constant, and inlines tail calls.

case("setfenv reaches a hot function, and no other closure that had its environment", function()
  local first, second = run("x = 1 return function() return x end, function() return x end")
  local sum = 0
  for i = 1, 2 * hot do
    if i == hot + 1 then setfenv(first, { x = 100 }) end
    sum = sum + first() + second()
  end
  equal(sum, 103 * hot)
  x = nil
end)

case("a running loop sees its new environment at once, and so do the closures that it makes from then on", function()
  local loop = run [[
    local setfenv = setfenv
    return function(turns, other)
      local sum, old = 0, function() return x end
      for i = 1, 2 * turns do
        local before = function() return x end
        if i == turns + 1 then setfenv(1, other) end
        sum = sum + x + before() + old()
      end
      return sum
    end]]
  setfenv(loop, { x = 1 })
  equal(loop(hot, { x = 10 }), 3 * hot + 21 * hot - 9)
end)

case("an environment may change at every call", function()
  local environments, sum = { { x = 1 }, { x = 2 } }, 0
  local function read() return x end
  for i = 1, 2 * hot do sum = sum + setfenv(read, environments[i % 2 + 1])() end
  equal(sum, 3 * hot)
end)

local function lost_levels()
  local count = 0
  while debug.getinfo(count + 2, "S").what == "tail" do count = count + 1 end
  return count
end

case("each function that a tail call has replaced is a level", "not-luajit", function()
  local function down(n) if n == 0 then return lost_levels() end return down(n - 1) end
  local function spread(n, ...) if n == 0 then return lost_levels() end return spread(n - 1, ...) end
  equal(down(hot), hot + 1)
  equal(spread(hot, 1, 2), hot + 1)
  local sum = 0
  for i = 1, 3 * math.ceil(hot / 3) do sum = sum + down(i % 3) end
  equal(sum, 6 * math.ceil(hot / 3))
end)

case("those levels stay when the stack moves", "not-luajit", function()
  local function deep(n) return n == 0 and 0 or 1 + deep(n - 1) end
  local function last()
    for _ = 1, math.ceil(hot / 100) do deep(5000) end
    collectgarbage()
    return lost_levels()
  end
  local function first() return last() end
  equal(first(), 2)
end)
