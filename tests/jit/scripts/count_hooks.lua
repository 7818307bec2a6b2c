-- marks: perigee
-- Compiled code goes on under a count hook, which comes at the same instructions as in the interpreter.

-- It gives the values that the first local of the body has whenever the hook comes.
local moments = [[
  local seen, body = {}, load(%q)
  debug.sethook(function() seen[#seen + 1] = tostring((select(2, debug.getlocal(2, 1)))):match("^%%w*") end, "", %d)
  body(0)
  debug.sethook()
  return table.concat(seen, " ")]]

for _, body in ipairs {
  { "a plain loop", "for i = 1, TURNS do n = n + 1 end" },
  { "branches of different lengths", "for i = 1, TURNS do if i % 3 == 0 then n = n + i % 5 + 1 else n = n + 1 end end" },
  { "inlined calls", "local function more(m) return m + 1 end for i = 1, TURNS do n = more(n) end" },
  { "real calls", "for i = 1, TURNS do n = n + #string.format('%d', i % 10) end" },
  { "inner loops", "local t = { 1, 2 } for i = 1, TURNS // 4 do for _, v in ipairs(t) do for _ = 1, v do n = n + 1 end end end" },
  { "metamethods", "local t = setmetatable({}, { __add = function(_, m) return m + 1 end }) for i = 1, TURNS do n = t + n end" },
} do
  case("a count hook is exact in " .. body[1], function()
    for _, count in ipairs { 100, 997 } do
      local source = moments:format("local n = ... " .. body[2]:gsub("TURNS", hot * 12), count)
      equal(run(source), (spawn(("io.write(load(%q)())"):format(source), "PERIGEE_JIT=off ")))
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
