-- marks: perigee
-- Compiled code goes on under a count hook, which comes at the same instructions as in the interpreter.

-- The values that the first local of `body` has whenever the hook comes. A line hook beside it keeps the JIT out.
local function moments(body, count, mask)
  local seen = {}
  debug.sethook(function(event)
    if event == "count" then seen[#seen + 1] = select(2, debug.getlocal(2, 1)) or false end
  end, mask, count)
  body(0)
  debug.sethook()
  return seen
end

local bodies = {
  ["a plain loop"] = "for i = 1, TURNS do n = n + 1 end",
  ["branches of different lengths"] = "for i = 1, TURNS do if i % 3 == 0 then n = n + i % 5 + 1 else n = n + 1 end end",
  ["inlined calls"] = "local function more(m) return m + 1 end for i = 1, TURNS do n = more(n) end",
  ["real calls"] = "for i = 1, TURNS do n = n + #string.format('%d', i % 10) end",
}
for _, name in ipairs { "a plain loop", "branches of different lengths", "inlined calls", "real calls" } do
  case("a count hook is exact in " .. name, function()
    local source = "local n = ... " .. bodies[name]:gsub("TURNS", hot * 12)
    for _, count in ipairs { 100, 997 } do
      equal(moments(load(source), count, ""), moments(load(source), count, "l"))
    end
  end)
end

case("an error in a count hook stops a compiled loop", function()
  local calls_left = hot // 10
  fails(function()
    debug.sethook(function()
      calls_left = calls_left - 1
      if calls_left == 0 then error("over budget") end
    end, "", 1000)
    while true do end
  end, "over budget")
end)
