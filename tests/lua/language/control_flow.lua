-- marks: since-5.2
local max, min = math.maxinteger, math.mininteger

local function turns(first, last, step)
  local seen = {}
  for i = first, last, step or 1 do seen[#seen + 1] = i end
  return seen
end

case("only nil and false are false", function()
  local function branch(x)
    if x == 1 then return "one" elseif x then return "true" else return "false" end
  end
  values(branch(1), branch(0), branch(""), branch(false), branch(nil)).are("one", "true", "true", "false", "false")
end)

case("a numeric for counts up, down, or not at all", function()
  values(turns(1, 3), turns(3, 1, -1), turns(1, 10, 4), turns(1, 0), turns(0, 1, -1))
    .are({ 1, 2, 3 }, { 3, 2, 1 }, { 1, 5, 9 }, {}, {})
end)

case("a numeric for is an integer loop when its start and step are integers", "since-5.3", function()
  values(turns(1, 2.9), turns(2, 0.1, -1), turns(1.0, 2), turns(1, 2, 0.5))
    .are({ 1, 2 }, { 2, 1 }, { 1.0, 2.0 }, { 1.0, 1.5, 2.0 })
  values(turns(1, -math.huge), turns(1, 0 / 0), turns(max, math.huge, -1)).are({}, {}, {})
end)

case("an integer loop ends at the largest integer", "5.4", function()
  values(turns(max - 1, max), turns(min + 1, min, -1), turns(max - 1, 1e100), turns(min, max, max))
    .are({ max - 1, max }, { min + 1, min }, { max - 1, max }, { min, -1, max - 1 })
end)

case("assigning to the loop variable or the limit does not change the loop", "pre-5.5", load [==[
  local count, limit = 0, 3
  for i = 1, limit do i, limit, count = "x", 100, count + 1 end
  equal(count, 3)
]==])

case("a generic for passes its state and the last control value, and ends only at nil", function()
  local seen = {}
  local function step(state, control)
    if control == 0 then return false, state elseif control == false then return 1 end
  end
  for a, b, c in step, "state", 0 do seen[#seen + 1] = { a, b, c } end
  equal(seen, { { false, "state" }, { 1 } })
end)

case("the condition of repeat sees the locals of its body", function()
  local n = 0
  repeat local done = n == 3; n = n + 1 until done
  equal(n, 4)
end)

case("break leaves the innermost loop", function()
  local count = 0
  for _ = 1, 3 do
    while true do
      repeat break until false
      count = count + 1
      do break end
    end
  end
  equal(count, 3)
end)

case("goto continues, leaves nested loops and jumps back", function()
  local seen = {}
  for i = 1, 3 do
    for j = 1, 3 do
      if j == 2 then goto continue end
      if i == 3 then goto done end
      local item = i * 10 + j
      seen[#seen + 1] = item
      ::continue::
    end
  end
  ::done::
  equal(seen, { 11, 13, 21, 23 })
  local n = 0
  ::again::
  n = n + 1
  if n < 5 then goto again end
  equal(n, 5)
end)
