-- marks: heavy
local function seconds_for(body, ...)
  local start = os.clock()
  body(...)
  return os.clock() - start
end

case("the collector follows a million links of any kind without recursion", function()
  for _, link in ipairs {
    function(rest) return { rest } end,
    function(rest) return function() return rest end end,
    function(rest) return setmetatable({}, rest) end,
  } do
    local weak = setmetatable({}, { __mode = "v" })
    local chain = {}
    weak[1] = chain
    for _ = 1, 1000000 do chain = link(chain) end
    collectgarbage()
    check(weak[1] and chain)
  end
end)

case("keys that collide easily are not much slower than others", "perigee", function()
  local function fill(key_of)
    local t = {}
    for i = 1, 50000 do t[key_of(i)] = i end
  end
  local prefix = ("p"):rep(100)
  local ordinary = seconds_for(fill, function(i) return "key" .. i end)
  for name, key_of in pairs {
    ["multiples of 2^16"] = function(i) return i << 16 end,
    ["multiples of 2^40"] = function(i) return i << 40 end,
    ["multiples of 2^16 - 1"] = function(i) return i * 65535 end,
    ["close floats"] = function(i) return 1 + i * 2 ^ -52 end,
    ["large floats"] = function(i) return i * 2.0 ^ 70 end,
    ["shared prefixes and suffixes"] = function(i) return prefix .. i .. prefix end,
  } do
    check(seconds_for(fill, key_of) < ordinary * 30 + 0.2, name)
  end
end)

case("sorting takes n log n comparisons on ordered, reversed, equal and peaked lists", function()
  for _, item in ipairs { "i", "-i", "0", "math.min(i, 4096 - i)" } do
    local list, comparisons = run("local t = {} for i = 1, 4096 do t[i] = " .. item .. " end return t"), 0
    table.sort(list, function(a, b) comparisons = comparisons + 1 return a < b end)
    check(comparisons < 4096 * 12 * 6, item)
  end
end)

case("an impossible string size is an error", function()
  fails("string.rep('xx', math.maxinteger)", "resulting string too large")
  fails("string.rep('', math.maxinteger, 'ab')", "resulting string too large")
end)

case("twenty thousand coroutines can be suspended at once", function()
  local threads, sum = {}, 0
  for i = 1, 20000 do
    threads[i] = coroutine.wrap(function() coroutine.yield() return i end)
    threads[i]()
  end
  for _, thread in ipairs(threads) do sum = sum + thread() end
  equal(sum, 20000 * 20001 // 2)
end)

case("the collector follows ten million links on a small native stack", "perigee unsanitized posix", function()
  values(spawn([[
    local list
    for _ = 1, 10000000 do list = setmetatable({}, list) end
    collectgarbage()
    local count = 0
    while list do list, count = getmetatable(list), count + 1 end
    print(count)]], "ulimit -s 512; ")).are("10000000\n", 0)
end)

case("a queue in a loop that makes no object needs constant memory", function()
  collectgarbage()
  local queue, before = {}, collectgarbage("count")
  for tail = 1, 300000 do queue[tail], queue[tail - 3] = tail, nil end
  check(collectgarbage("count") < before + 100)
end)

case("a long chunk's locals, jumps and closures work across all of it", function()
  local lines = {"local total, early <const> = 0, ...", "local step = 2"}
  if not lua54 then lines[1] = "local total, early = 0, ..." end
  for i = 1, 4000 do
    lines[#lines + 1] = ("for i = 1, 3 do if i == 2 then break end total = total + ({%d})[i] * step end"):format(i)
    if i % 500 == 0 then
      lines[#lines + 1] = ("local function get%d() return total end if early == %d then return get%d end"):format(i, i, i)
    end
  end
  lines[#lines + 1] = "local turns = 0 ::again:: turns = turns + 1"
  lines[#lines + 1] = ("total = total + 1\n"):rep(5000)
  lines[#lines + 1] = "if turns < 2 then goto again end return get500, debug.getinfo(1, 'l').currentline"
  local chunk = assert(load(table.concat(lines, "\n")))
  equal(chunk(1000)(), 1000 * 1001)
  local get, line = chunk()
  values(get(), line).are(4000 * 4001 + 10000, #lines + 5000)
end)
