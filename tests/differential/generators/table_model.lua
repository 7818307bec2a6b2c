-- Stores into a table that push it between its forms. Each is repeated on a plain model, and the two are compared.
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local keys = { "0", "-1", "1", "2", "3", "3.0", "9", "2.5", "true", "false", "2^53", "1 << 53", "Number", "('k'):rep(50)" }
local names = { "a", "b", "c", "d", "k1", "k2" }
local families = { "i", "i", "i", "i * 2", "-i", "i / 2", "i << 32", "'k' .. i" }

local function value()
  return chance(35) and "nil" or pick { "1", "2.5", "false", "'v'" }
end

local function step()
  local roll, stored = integer(1, 100), value()
  if roll <= 30 then
    local name = pick(names)
    return ("t.%s = %s model:set('%s', %s)"):format(name, stored, name, stored)
  elseif roll <= 55 then
    local key = pick(keys)
    return ("t[%s] = %s model:set(%s, %s)"):format(key, stored, key, stored)
  elseif roll <= 85 then
    local first, last = pick { 1, 1, integer(1, 40) }, pick { 4, 9, 17, 40 }
    if chance(30) then first, last = last, first end
    return ("for i = %d, %d, %d do local key = %s t[key] = %s model:set(key, %s) end")
      :format(first, last, first <= last and 1 or -1, pick(families), stored, stored)
  elseif roll <= 95 then
    return ("for key, v in pairs(t) do if v ~= %s then t[key] = %s model:set(key, %s) end end"):format(value(), stored, stored)
  end
  return "collectgarbage('step')"
end

return function()
  return pick {
    "local t, model = {}, new_model()",
    "local t, model = { a = 1, b = 2 }, new_model():set('a', 1):set('b', 2)",
    "local t, model = { 1, nil, 3, c = 4 }, new_model():set(1, 1):set(3, 3):set('c', 4)",
  } .. "\n" .. random.several(12, 12, function() return step() .. " emit(model:compare(t))" end, "\n") .. "\n"
end
