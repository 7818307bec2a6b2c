-- table.sort: the paths for arrays of one type, the order of equal items, and the worst case.
local function numbers(count, bound)
  local list, seed = {}, count
  for index = 1, count do
    seed = (seed * 1103515245 + 12345) % 0x80000000
    list[index] = (seed >> 8) % bound
  end
  return list
end

local function map(list, transform)
  local result = {}
  for index, item in ipairs(list) do result[index] = transform(item) end
  return result
end

local function sorted(list, comparator)
  local copy = table.move(list, 1, #list, 1, {})
  table.sort(copy, comparator)
  return copy
end

local function less(a, b) return a < b end

case("a list sorts the same with `<` as with a comparator that uses it", function()
  local extremes = { math.mininteger, -1, 0, math.maxinteger }
  local special_floats = { -math.huge, -0.0, 0.0, math.huge }
  local kinds = {
    function(n) return n - 50 end,
    function(n) return extremes[n % 4 + 1] end,
    function(n) return (n - 50) / 8 end,
    function(n) return special_floats[n % 4 + 1] end,
    function(n) return n % 2 == 0 and n // 4 or n // 4 + 0.0 end,
    function(n) return string.char(n % 3 * 127):rep(n % 60) .. n % 7 end,
    function(n) return ("\0a\255"):sub(n % 4, n % 5) end,
  }
  for _, kind in ipairs(kinds) do
    for _, count in ipairs({ 2, 3, 16, 17, 100, 300 }) do
      for _, bound in ipairs({ 2, 100, 1 << 20 }) do
        local list = map(numbers(count, bound), kind)
        equal(sorted(list), sorted(list, less))
      end
    end
  end
end)

case("equal items end in stock Lua's order", function()
  local function fingerprint(count)
    local keys, places = numbers(count, 10), {}
    for index = 1, count do places[index] = index end
    table.sort(places, function(a, b) return keys[a] < keys[b] end)
    local sum = 0
    for _, place in ipairs(places) do sum = (sum * 31 + place) % 1000003 end
    return sum
  end
  equal(map({ 5, 12, 99, 700 }, fingerprint), { 890749, 971095, 452328, 809955 })
end)

-- McIlroy's adversary fixes an item's value only when it must, and so makes every pivot a bad one.
case("no input makes the sort quadratic", "perigee heavy", function()
  local count = 20000
  local items, ranks, ranked, candidate, comparisons = {}, {}, 0, nil, 0
  for index = 1, count do items[index] = index end
  table.sort(items, function(a, b)
    comparisons = comparisons + 1
    if not ranks[a] and not ranks[b] then
      ranked = ranked + 1
      ranks[a == candidate and a or b] = ranked
    end
    candidate = not ranks[a] and a or not ranks[b] and b or candidate
    return (ranks[a] or count) < (ranks[b] or count)
  end)
  check(comparisons < 8 * count * math.log(count, 2), comparisons .. " comparisons")
  for index = 2, count do check((ranks[items[index - 1]] or count) <= (ranks[items[index]] or count)) end
end)
