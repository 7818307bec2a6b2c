-- marks: perigee heavy
-- A `{}` learns how much room its tables need, and must not keep a size that they no longer do.

local names = {}
for i = 1, 24 do names[i] = ("t.k%d = %d"):format(i, i) end

-- Each makes a large table or a small one.
local makers = {
  { "a list", "local t = {} for i = 1, large and 16 or 1 do t[i] = i end return t" },
  { "a short list", "local t = {} for i = 1, large and 8 or 0 do t[i] = i end return t" },
  { "a list that comes to be sparse", "local t = {} for i = large and 1 or 16, 16 do t[i] = i end return t" },
  { "a list of arguments", "return { table.unpack(SOURCE, 1, large and 16 or 1) }" },
  { "a record", "local t = {} if large then " .. table.concat(names, " ") .. " else t.other = 1 end return t" },
  { "a record with fields of its own", "local t = { id = 1 } if large then " .. table.concat(names, " ") .. " end return t" },
}

local function load_maker(body)
  return run("local SOURCE = ... return function(large) " .. body .. " end", { string.byte(("x"):rep(16), 1, 16) })
end

local function bytes_for_each(count, make, between)
  local kept = {}
  for i = 1, count do kept[i] = false end
  collectgarbage()
  local before = collectgarbage("count")
  for i = 1, count do
    kept[i] = make(false)
    if between then between(i) end
  end
  collectgarbage()
  return (collectgarbage("count") - before) * 1024 / #kept
end

local function check_shrinks(body, count, between)
  local needed = bytes_for_each(count, load_maker(body))
  local make, last = load_maker(body), {}
  -- With a few small ones, so that later ones take no new path, which would have the code compiled again anyway.
  for i = 1, hot do last[1] = make(i % 31 ~= 0) end
  bytes_for_each(count, make, between)
  local taken = bytes_for_each(count, make)
  check(taken < needed * 1.25 + 8, ("%.0f bytes for each table, where %.0f do"):format(taken, needed))
end

for _, maker in ipairs(makers) do
  case(maker[1] .. " does not keep the room of earlier, larger ones", function() check_shrinks(maker[2], 20000) end)
end

case("the room is given up too where a collection comes every few tables", function()
  check_shrinks(makers[1][2], 8000, function(i) if i % 10 == 0 then collectgarbage("step") end end)
end)
