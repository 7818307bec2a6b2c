-- The length of lists with holes, where the manual allows any border and programs rely on stock Lua's. Seeds 1 to 510
-- are all the lists of up to 8 places, and each program makes its list in every way below.

-- A way is the body of a function that gets the items as `...` and as v1, v2 and so on, and returns the list. In it, N
-- is their number, and <text> stands for that text once for each item, with its number in place of I.
local ways = {
  "local t = {} for i = 1, select('#', ...) do t[i] = (select(i, ...)) end return t",
  "local t = {} for i = 1, N do local v = select(i, ...) if v then t[i] = v end end return t",
  "local t = { n = N } for i = 1, t.n do t[i] = (select(i, ...)) end return t",
  "local t = { n = N, x = 1, y = 2 } for i = 1, t.n do t[i] = (select(i, ...)) end return t",
  "local t = {} t.n = N for i = 1, t.n do t[i] = (select(i, ...)) end return t",
  "local t = {} for i = 1, N do rawset(t, i, (select(i, ...))) end return t",
  "local t = {} for i = 1.0, N do t[i] = (select(i, ...)) end return t",
  "local t = setmetatable({}, { __index = {} }) for i = 1, N do t[i] = (select(i, ...)) end return t",
  "local t = {} for i, v in pairs { ... } do t[i] = v end return t",
  "local t = {} <t[I] = vI > return t",
  "return table.move({ ... }, 1, N, 1, {})",
  "return { ... }",
  "return { 0, ... }",
  "return { n = N, ... }",
  "return { <vI, > }",
  "return table.pack(...)",
}
for _, distance in ipairs { 1, 2, 3, 5, 8 } do
  for _, constructor in ipairs { "{ ... }", "{ <vI, > }", "table.pack(...)" } do
    ways[#ways + 1] = ("local t = %s t[N + %d] = 0 return t"):format(constructor, distance)
  end
end

local function expand(form, count)
  return (form:gsub("%f[%w]N%f[%W]", count):gsub("<(.-)>", function(text)
    local copies = {}
    for i = 1, count do copies[i] = text:gsub("I", i) end
    return table.concat(copies)
  end))
end

-- A constructor learns from its first tables, so each way is taken several times. All must give the same length.
local opening = [[
local function lengths(make)
  local seen = {}
  for _ = 1, 10 do
    local t = make(%s)
    seen[#t], seen[select("#", table.unpack(t))] = true, true
  end
  return seen
end
]]

-- In 5.3 a nil takes a place in the hash part, and where the fields are in that changes from one run to the next.
local function varies_in_53(way) return way:find("i = 1, t.n", 1, true) end

return function(is_54, _, seed)
  local places, items = (seed - 1) % 510 + 2, {}  -- a bit for each place, below a leading 1
  while places > 1 do
    items[#items + 1] = places & 1 == 1 and "'item'" or "nil"
    places = places >> 1
  end
  local lines = { opening:format(table.concat(items, ", ")) }
  for _, way in ipairs(ways) do
    if is_54 or not varies_in_53(way) then
      lines[#lines + 1] = expand("emit(lengths(function(...) local <vI, >_ = ... " .. way .. " end))\n", #items)
    end
  end
  return table.concat(lines)
end
