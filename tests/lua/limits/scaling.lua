-- marks: heavy perigee unsanitized
-- Ten times the size takes about ten times the time. The margin is for caches and for a busy machine; quadratic
-- time would be a hundred times.
local function least_seconds(prepare, size)
  local least = math.huge
  for _ = 1, 2 do
    local job = prepare(size)
    collectgarbage()
    local start = os.clock()
    job()
    least = math.min(least, os.clock() - start)
  end
  return least
end

local function linear(sentence, size, prepare)
  case(sentence .. " takes linear time", function()
    local small, large = least_seconds(prepare, size), least_seconds(prepare, 10 * size)
    check(large < 40 * small + 0.05, ("%g s, and then %g s"):format(small, large))
  end)
end

local function numbered(count, template)
  local parts = {}
  for i = 1, count do parts[i] = template:gsub("#", i) end
  return table.concat(parts, "\n")
end

for sentence, form in pairs {
  ["a data file"] = { "return {", "{ id = #, name = 'n#', price = #.5 },", "}" },
  ["a chain of `elseif`"] = { "local x if x then", "elseif x == # then x = 1", "end" },
  ["a chain of `or`"] = { "local x return", "x == # or", "x" },
  ["a run of labels"] = { "", "do goto l# ::l#:: end", "" },
  ["a run of loops with closures"] = { "", "for i = 1, 1 do local f = function() return i end end", "" },
} do
  linear("loading and running " .. sentence, 2500, function(size)
    local source = form[1] .. " " .. numbered(size, form[2]) .. " " .. form[3]
    return function() assert(load(string.dump(assert(load(source)))))() end
  end)
end

for sentence, key_of in pairs {
  ["a list"] = function(i) return i end,
  ["a list from its end"] = function(i, size) return size - i end,
  ["a sparse array"] = function(i) return i * 1000 end,
  ["a dictionary"] = function(i) return "key" .. i end,
} do
  linear("filling " .. sentence, 20000, function(size)
    return function()
      local t = {}
      for i = 1, size do t[key_of(i, size)] = i end
    end
  end)
end

linear("appending to a string", 20000, function(size)
  return function()
    local text = ""
    for i = 1, size do text = text .. i end
  end
end)

linear("finalizing", 10000, function(size)
  return function()
    local class = { __gc = type }
    for _ = 1, size do setmetatable({}, class) end
    collectgarbage()
  end
end)

linear("collecting a list of tables", 20000, function(size)
  local list
  for i = 1, size do list = { list, i } end
  return function() return collectgarbage(), list end
end)

linear("collecting an ephemeron chain in random order", 5000, function(size)
  local keys, order = {}, {}
  for i = 1, size do
    local other = math.random(i)
    keys[i], order[i] = {}, order[other]
    order[other] = i
  end
  local links = setmetatable({}, { __mode = "k" })
  for _, i in ipairs(order) do links[keys[i]] = keys[i + 1] end
  local head = keys[1]
  return function() return collectgarbage(), assert(links[head]) end
end)
