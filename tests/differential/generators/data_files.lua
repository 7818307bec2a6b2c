-- Long main chunks without loops that are mostly constructors of literals, which the parser packs and the VM builds
-- without lowering them. A few fields are computed, and a few have a key that is an error. Some chunks watch their own
-- lines with a hook.
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local literals = {
  "true", "false", "0", "1", "-1", "255", "70000", "-70000", "1 << 40", "math.mininteger", "0.5", "-0.0", "3.0", "1e300",
  "2^53", "''", "'x'", "'a\\0b\\u{e9}'", "[[long\nstring]]", "'" .. ("long"):rep(12) .. "'", "-(-7)", "(5)", "not nil",
}
local computed = { "outer", "id(7)", "outer + 1", "outer and 2", "(id(1, 2))", "'k' .. outer", "#'four'", "(...)" }
local keys = { "[-1]", "[0]", "[2.5]", "[true]", "[false]", "[1000]", "[1000.0]", "['not a name']", "[outer]" }
local endings = { "", "", "", "", ",", ";" }

local function gap()
  return chance(25) and "\n" or " "
end

local function value(depth, write_constructor)
  local roll = integer(1, 100)
  if roll <= 25 and depth > 0 then return write_constructor(depth - 1, pick { 0, 1, 2, 3, 4, 8 }) end
  if roll <= 28 then return pick(computed) end
  if roll <= 32 then return "nil" end
  if roll <= 55 then return pick { "%d", "%d.25", "'text%d'" }:format(integer(1, 5000)) end
  return pick(literals)
end

-- The manual leaves the order of a constructor's stores open, and LuaJIT's is not that of the source.
local may_repeat_keys

local function constructor(depth, size)
  local used = {}
  local keyed_share = pick { 0, 0, 50, 100, 100 }
  local fields = random.several(size, size, function()
    if not chance(keyed_share) then return gap() .. value(depth, constructor) end
    local key = chance(15) and pick(keys) or "k" .. integer(1, size > 8 and 600 or 6)
    local plain_key = key:gsub("%.0", "")
    if used[plain_key] and not may_repeat_keys then return gap() .. value(depth, constructor) end
    used[plain_key] = true
    return gap() .. key .. gap() .. "=" .. gap() .. value(depth, constructor)
  end, pick { ",", ",", ";" })
  if size == 0 then return "{" .. gap() .. "}" end
  return "{" .. fields .. (chance(4) and pick { ", id(1, 2)", ", ..." } or pick(endings)) .. gap() .. "}"
end

local opening = [[
local outer, lines = 4242, 0
local function id(...) return ... end
local function deep(t)
  local sum = digest(t)
  for key, item in next, t do sum = sum + (type(item) == "table" and digest(deep(item), key) or 0) end
  return sum
end
]]

-- Counts each line once, as the two compilers need not order the instructions of a statement alike.
local hook = [[
local seen = {}
debug.sethook(function(_, line) if not seen[line] then seen[line], lines = true, lines + line * line end end, "l")
]]

return function(_, _, _, dialect)
  may_repeat_keys = dialect ~= "luajit"
  local parts = { opening }
  if chance(25) then parts[#parts + 1] = hook end
  for _, size in ipairs { pick { 1, 49, 50, 51 }, pick { 100, 256, 300 }, integer(1, 200) } do
    parts[#parts + 1] = pick {
      "do local t = %s emit(deep(t)) end\n", "data = %s emit(deep(data))\n", "emit(deep%s)\n",
      "do local t, u = %s, {} t.k1, t.extra = nil, u u[1] = 'late' emit(deep(t)) end\n",
    }:format(constructor(pick { 0, 1, 3 }, size))
  end
  -- Stock 5.5 repeats some constants, so a key leaves the first 256 sooner, and gets an instruction on its own line.
  -- So does any constant in stock 5.1 and 5.2, once a function has 256.
  parts[#parts + 1] = "debug.sethook() emit(_VERSION > 'Lua 5.2' and _VERSION < 'Lua 5.5' and lines)\n"
  if chance(30) then
    local key = pick { "nil", "0/0", "missing" }
    parts[#parts + 1] = ("return { %s,\n{ 1,\n[%s] = 1,\n2 },\n3 }\n"):format(constructor(1, 5), key)
  end
  return table.concat(parts)
end
