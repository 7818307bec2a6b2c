-- marks: since-5.1
-- Compiled patterns are kept between calls, and searches skip what cannot match. Neither may show in a result.
case("a new pattern is not taken for a collected one", function()
  for round = 1, 300 do
    local padding = ("x?"):rep(round % 3 * 70)
    equal(("<%d>"):format(round):match(padding .. "<(" .. round .. ")>"), tostring(round))
    if round % 2 == 0 then collectgarbage() end
  end
end)

case("a pattern anchors in match and not in gmatch", function()
  for _ = 1, 2 do
    equal(("a^b"):match("^%a"), "a")
    equal(("a^b"):gmatch("^%a")(), "^b")
  end
end)

case("a gsub callback may use the same pattern, and many others", "heavy", function()
  local pair = "(%a+)=(%d+)"
  local result = ("a=1, bc=23"):gsub(pair, function(key, value)
    equal(("z=9"):gsub(pair, "%2%1"), "9z")
    for other = 1, 3000 do key:find("%d" .. other) end
    collectgarbage()
    return value .. key
  end)
  equal(result, "1a, 23bc")
end)

case("a pattern that a gsub callback has compiled may be compiled again by that gsub", "heavy", function()
  for round = 1, 40 do
    local pattern = "%d" .. ("x?"):rep(round % 4 + 1) .. ("y?"):rep(math.floor(round / 4))
    local result = ("1"):rep(40):gsub(pattern, function(digit)
      for _ = 1, 40 + round do digit:find(pattern) end
      collectgarbage()
      return digit:match(pattern)
    end)
    equal(result, ("1"):rep(40))
  end
end)

case("a match ends with its subject, also when longer strings were made from that", function()
  local text = ("a"):rep(300)
  for _ = 1, 10 do text = text .. "a" end
  local longer = text .. "aab"
  values(text:find("a+")).are(1, 310)
  values(text:find("%f[%z]")).are(311, 310)
  values(text:find("ab", 1, true)).are(nil)
  values(longer:find("ab", 1, true)).are(312, 313)
end)

case("a search that starts with a repetition takes linear time", "perigee heavy", function()
  local text = ("a"):rep(3000000)
  for _, pattern in ipairs({ "(%w+)=", ".-b", "a*b", ".*b" }) do equal(text:find(pattern), nil) end
end)

case("a back reference can match from inside a run", function()
  values(("aaaba"):find("(a+)b%1")).are(3, 5, "a")
end)

case("a match is too complex at 200 captures' ends and quantified items that fit", "since-5.2", function()
  local text = ("ab"):rep(300)
  for _, unit in ipairs({ "a?b", "a*b", "a+b", "a-b" }) do
    values(text:find(unit:rep(199) .. "x?")).are(1, 398)
    fails(function() text:find(unit:rep(200)) end, "pattern too complex")
    values(text:find(unit:rep(197) .. "(a)")).are(1, 395, "a")
    fails(function() text:find(unit:rep(197) .. "(a)()") end, "pattern too complex")
  end
  values(text:find(("a?ab"):rep(300))).are(1, 600)
  values(text:find(("x*"):rep(1000) .. "b")).are(2, 2)
end)
