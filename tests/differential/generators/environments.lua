-- What only Lua 5.1 has, in code that gets hot: environments that change under running, inlined and new closures,
-- the levels that tail calls leave, `arg`, and its rules for metamethods and yields.
local expressions = require "generators.expressions"
local random = require "generators.random"

local integer, pick = random.integer, random.pick

local opening = [[
local emit, pcall, setfenv, getfenv, setmetatable, select, debug, coroutine =
  emit, pcall, setfenv, getfenv, setmetatable, select, debug, coroutine
local one, two, three = { x = 1, y = 2 }, { y = 30, x = 40 }, setmetatable({ x = 500 }, { __index = { y = 600 } })
local s, main = 0, debug.getinfo(1, "f").func
x, y = 7, 8
local function read() return x + y end
local function write(v) x = v % 9 return y end
local function make() return function() return x - y end end
local function adopt(level, environment) setfenv(level + 1, environment) end
local kept = make()
local function lost()
  local count = 0
  while debug.getinfo(count + 2, "S").what == "tail" do count = count + 1 end
  return count
end
local function down(n) if n > 0 then return down(n - 1) end return lost() end
local function spread(n, ...) if n > 0 then return spread(n - 1, n, ...) end return lost() + select("#", ...) end
local function relay(f, n) return f(n) end
local callable = setmetatable({}, { __call = function(_, n) return down(n) end })
local function old(first, ...) return first + arg.n + (arg[1] or 0) end
local function new(...) return (arg == nil and 1 or 0) + select("#", ...) end
local function yes() s = s + 1 return true end
local Same, Alike, Other = { __eq = yes, __lt = yes, __len = yes }, { __eq = yes, __lt = yes }, { __eq = read, __lt = read }
local left, right = setmetatable({ 1 }, Same), setmetatable({ 1, 2 }, Same)
local pausing = setmetatable({}, { __index = function(_, k) if k then coroutine.yield() end return 1 end })
local function yields(f) return coroutine.resume(coroutine.create(f)) and 1 or 0 end
]]

local terms = {
  "x", "y", "read()", "write(i)", "kept()", "make()()", "(function() return x end)()", "setfenv(make(), TABLE)()",
  "(function() setfenv(1, TABLE) return x end)()", "(function() adopt(1, TABLE) return make()() + y end)()",
  "(getfenv(FUNCTION) == one and 1 or 0)", "down(i % <1 2 5>)", "spread(i % 3)", "relay(<down spread callable lost>, i % 3)",
  "(pcall(relay, getfenv, <1 2>) and 1 or 0)", "old(i)", "old(1, i, nil)", "new(i, i)", "#left", "(left == right and 1 or 0)",
  "(pcall(function() return left <LT <=> right end) and 1 or 0)", "yields(function() return pausing[i % 50 == 0] end)",
  "yields(function() for _ in i % 50 == 0 and coroutine.yield or yes do break end end)",
}

local changes = {
  "setfenv(FUNCTION, TABLE)", "setfenv(FUNCTION, TABLE)", "setfenv(1, TABLE)", "adopt(1, TABLE)", "kept = make()",
  "TABLE.<x y> = i", "<x y> = i", "setmetatable(<left right>, <Same Alike Other nil>)", "right = <5 left>",
}

local words = { TABLE = { "one", "two", "three" }, FUNCTION = { "read", "write", "make", "kept", "main" } }

local function expand(forms)
  return (expressions.choose(pick(forms)):gsub("%u%u+", function(word) return pick(words[word]) end))
end

return function(_, stretch)
  local lines = { opening }
  for _ = 1, 2 do
    local turns = math.ceil(pick { 50, 400, 6000 } * stretch)
    lines[#lines + 1] = ("for i = 1, %d do"):format(turns)
    for _ = 1, integer(2, 5) do
      lines[#lines + 1] = random.chance(65) and "  s = s * 3 + " .. expand(terms)
        or ("  if i %% %d == 0 then %s end"):format(pick { 1, 7, math.max(turns - integer(1, 9), 1) }, expand(changes))
    end
    lines[#lines + 1] = "end\nemit(s, x, y, read(), kept())"
  end
  return table.concat(lines, "\n") .. "\n"
end
