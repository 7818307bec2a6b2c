-- marks: heavy
-- Objects that compiled code does without still bring the next collection nearer.

local is_collected

local function await_collections(count)
  is_collected = false
  setmetatable({}, { __gc = function() if count > 1 then await_collections(count - 1) else is_collected = true end end })
end

-- `wait` makes garbage until a finalizer has run, and keeps some of the first so many objects.
local function check_ends(wait)
  for _, kept in ipairs { math.maxinteger, math.maxinteger, math.maxinteger, 10 } do
    await_collections(20)
    wait(kept)
    check(is_collected)
  end
end

local patience, box = 30000000, {}

case("a loop that waits for a finalizer ends, though it has allocated its tables on another path", function()
  check_ends(function(kept)
    for n = 1, patience do
      if is_collected then return end
      local record = { n }
      if n <= kept and n % 2 == 0 then box[1] = record end
    end
  end)
end)

case("so does one that makes its tables ahead of an inner loop", function()
  check_ends(function()
    for n = 1, patience do
      if is_collected then return end
      local size = ({ n % 3 })[1]
      for i = 1, size do box[1] = i end
    end
  end)
end)

case("so does a recursion", function()
  local function wait(kept, n)
    if is_collected or n == patience then return end
    do
      local record = { n }
      if n <= kept and n % 2 == 0 then box[1] = record end
    end
    return wait(kept, n + 1)
  end
  check_ends(function(kept) wait(kept, 1) end)
end)

case("so does a function that returns a list of any length, and the list stays whole", function()
  local long = { string.byte(("x"):rep(40), 1, 40) }
  local function spread(n)
    local size = ({ n % 2 * 39 + 1 })[1]
    return n, table.unpack(long, 1, size)
  end
  local call = coroutine.wrap(function(n) while true do n = coroutine.yield(select("#", pcall(spread, n))) end end)
  check_ends(function()
    for n = 1, patience do
      if is_collected then return end
      if call(n) ~= n % 2 * 39 + 3 then error("a result was lost") end
    end
  end)
end)

case("few dropped handles wait for their finalizers behind tables that are never made", "perigee", function()
  local live, most, sum = 0, 0, 0
  local Image = { __gc = function() live = live - 1 end }
  collectgarbage()
  for frame = 1, 5000 do
    box[1], live = setmetatable({}, Image), live + 1
    most = math.max(most, live)
    for j = 1, 200 do
      local point = { x = j, y = frame }
      sum = sum + point.x * point.y
    end
  end
  check(most < 600, most .. " were alive at once")
end)
