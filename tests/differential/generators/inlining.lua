-- Small functions that call each other from a hot loop, with objects, closures, varargs and builtins: what a JIT
-- inlines, keeps in registers and never allocates. Any variable may hold any type, so its guesses often fail.
local random = require "generators.random"
local pick, chance = random.pick, random.chance

-- Conversions are total. Nothing shows an address, a border among holes, a hidden variable or a shared closure.
local opening = [[
local sum, turn, fuel, shared, Vec = 0, 0, 0, 1, { kind = 1 }
Vec.__index = Vec
local function int(v) if math.type(v) == "integer" then return v end return v and 3 or -2 end
local function num(v) if type(v) == "number" then return v elseif type(v) == "table" then return int(v.x) end return 0.5 end
local function str(v) if type(v) == "string" then return v:sub(-50) end return "s" .. int(v) end
local function new(x, y) return setmetatable({ x = x, y = y }, Vec) end
local function vec(v) if getmetatable(v) == Vec then return v end return new(v, 1) end
local function tab(v) if type(v) == "table" then return v end return { x = v } end
local function some(v) if v == nil then return false end return v end
local function plain(v) return type(v) == "function" or v end
local function pass(...) return ... end
local function maybe(v, ...) if v then return ... end end
local function apply(f, ...) fuel = fuel - 1 if type(f) == "function" and fuel > 0 then return f(...) end return ... end
local function is_named(name) return name and name:sub(1, 1) ~= "(" end
local function peek(n) local name, v = debug.getlocal(2, n) return is_named(name) and v or false end
local function poke(v) if is_named(debug.getlocal(2, 1)) then debug.setlocal(2, 1, v) end end
local function line() return debug.getinfo(2, "l").currentline end
local function fold(v)
  if type(v) == "table" then v = v.x or v.y or v[1] end
  if math.type(v) == "float" then v = v ~= v and 7 or string.unpack("i8", string.pack("d", v)) % 1000003 end
  sum = sum * 31 + (type(v) == "string" and #v + (v:byte(-1) or 0) or int(v))
end
function Vec.__add(a, b) return new(num(a) + num(b), b) end
function Vec.__mul(a, b) return num(a) * num(b) end
function Vec.__unm(a) return new(a.y, a.x) end
function Vec.__lt(a, b) fold(1) return num(a) < num(b) end
function Vec.__le(a, b) return a and b end
function Vec.__call(self, ...) return self.x, ... end
function Vec:get() return self.x end
function Vec:set(v) self.y = v return self end
local proxy = setmetatable({}, { __index = function(_, k) return k end, __newindex = function(_, _, v) fold(v) end })
local record, list, map = { x = 1, y = 2 }, { 1, 2, 3 }, {}
local classes = { Vec, { __index = Vec }, { __index = proxy }, { y = 1, __index = function() return 4 end }, {} }
local function depth(n, v) if n <= 0 then return v end return new(depth(n - 1, v), n).x end
global = 0
]]

local constants = {
  "0", "1", "2", "3", "7", "-1", "-5", "64", "255", "1000003", "math.mininteger", "math.maxinteger", "0.0", "(-0.0)",
  "1.5", "-2.25", "2^53", "1e308", "(0/0)", "nil", "true", "false", "'a'", "''", "('long'):rep(11)",
}

-- In a template, E is an expression, V a variable, M a list of values, and N, I, S, T and O are expressions converted to
-- a number, an integer, a string, a table and a vector. C is a call and K a key. A choice stands between @ signs.
local expressions = random.weighted {
  8, "(N @+ - * /@ N)", 4, "(I @+ - * & | ~ << >>@ I)", 2, "(N @+ - * // /@ @1 2 7 0.5 -3 300@)", 1, "(N - 0)",
  2, "(I @% // << >> &@ @1 3 8 10 -1 -7 63 64@)", 1, "(I @% //@ (I | 1))", 1, "(@1 256@ @<< >> - +@ I)", 1, "(-N)",
  3, "(N @< <= == ~= > >=@ N)", 2, "(N @< <= == > >=@ @0 1 2.0 100@)", 1, "(S @< <= ==@ S)", 2, "(plain(E) == plain(E))",
  1, "(E == @nil true 'a' 1@)", 4, "(E @and or@ E)", 2, "(E and E or E)", 1, "(not E)", 2, "(turn @== > <@ L and E or E)",
  3, "(turn % @2 3 5@ == 0 and E or E)", 4, "new(E, E)", 3, "{ x = E, y = E }", 1, "{}", 2, "{ E, E }", 1, "{ M }",
  6, "T.@x y z kind@", 2, "T[@1 2 3@]", 1, "T[I & 3]", 1, "T[@'x' 'y'@ .. '']", 2, "O:get()", 1, "O:set(E)",
  2, "(O @+ *@ E)", 1, "(N @+ *@ O)", 1, "(-O)", 1, "(O @< <= >@ O)", 1, "(O(M))", 1, "proxy.@x y@", 1, "proxy[I]",
  2, "record.@x y z@", 2, "list[I & 7]", 1, "#list", 2, "map[K]", 1, "#{ some(E), some(E) }", 1, "rawget(T, 'x')",
  3, "function(p) return V end", 2, "function(p) V = p return E end", 1, "function(...) return V, ... end",
  3, "(apply(V, M))", 1, "(function(p) return E end)(E)", 6, "(C)", 1, "select('#', M)", 1, "(select(2, E, M))",
  2, "math.@floor ceil abs@(N)", 1, "math.sqrt(N)", 2, "math.@min max@(N, N)", 1, "math.@min max@(I, I, N)", 1, "type(E)",
  1, "(S .. I)", 1, "#S", 1, "(S:byte(I % 5 - 1))", 1, "S:sub(I % 7 - 3, @-1 2 1@)", 1, "string.char(I & 255)",
  1, "(assert(E or 1, E))", 1, "(getmetatable(E) == Vec)", 1, "setmetatable({ y = E }, { __index = record })",
  3, "setmetatable({ z = E }, classes[@1 2 turn%2+1 turn%3+2 turn%5+1@])", 1, "depth(I & 3, E)", 1, "(select(-1, E, M))",
  1, "(peek(@1 2@))", 1, "(line())", 1, "(maybe(E, M))",
}

local lists = random.weighted {
  6, "E", 3, "E, E", 2, "C", 1, "E, C", 2, "maybe(E, E)", 1, "pass(E, E, E)", 1, "pass()", 1, "table.unpack({ some(E), 2 })",
  1, "apply(V, E)", 1, "O(E, 1, 2, 3, 4, 5, 6, 7, 8)",
}

-- B is a block, J the variable of its loop, and L a late turn of the hot loop.
local statements = random.weighted {
  8, "V = E", 2, "V, V = M", 6, "fold(E)", 4, "T.@x y z@ = E", 1, "T[@1 2@] = E", 2, "record.@x y z@ = E", 1, "map[K] = E",
  1, "list[I % #list + 1] = some(E)", 1, "table.insert(list, some(E)) if #list > 6 then fold(table.remove(list)) end",
  1, "proxy.x = E", 4, "C", 2, "apply(V, M)", 4, "if E then\nBend", 3, "if E then\nBelse\nBend", 1, "do\nBend",
  3, "for J = 1, @2 3 2.5@ do\nBend", 1, "for J = I % 3, 0, @-1 -2 -1.0@ do\nBend", 1, "for J = 1, 2 do\nB  if E then break end\nend",
  2, "for _, J in ipairs({ some(E), 1 }) do\nBend", 1, "for _, v in pairs(record) do sum = sum + int(v) end",
  1, "for J in function(_, c) if not c then return 1 end end do\nBend", 1, "repeat\nBuntil true", 2, "if E then return M end",
  1, "do local n = 0 while n < 2 do n = n + 1 local J = n\nBend end", 1, "for _, v in next, { some(E), 1 } do fold(v) end",
  1, "do local n = 0 if E then goto inside end ::again:: n = n + 1 V = E ::inside:: if n < 2 then goto again end end",
  1, "for _ = 1, 2 do local t = T t.x, t.y = t.y, E end", 1, "fold(coroutine.wrap(function() V = pause(E) end)())",
  1, "fold(pcall(function()\nB  fold(V @+ .. <@ @1 nil@ and 1)\nend))", 1, "if turn == L then V = pause(E) end",
  1, "if turn == L then @poke(E) collectgarbage('step') Vec.kind=E Vec.z=E Vec.get=pass Vec.__mul=pass classes[2].__index=record@ end",
}

local lua54, variables, functions, budget, names, turns

local expand

local function expression(depth)
  if depth <= 0 or chance(25) then return chance(75) and pick(variables) or "(" .. pick(constants) .. ")" end
  return expand(pick(expressions), depth - 1)
end

-- A call of an earlier function, if the budget of steps has room for it.
local function call(depth, repeats)
  local callee = #functions > 0 and pick(functions)
  if not callee or callee.cost * repeats > budget then return expand("pass(E)", depth - 1) end
  budget = budget - callee.cost * repeats
  return callee.name .. expand("(M)", depth - 1)
end

local function declare()
  names = names + 1
  variables[#variables + 1] = "v" .. names
  return "v" .. names
end

local nesting, has_varargs = 0, false

local function block(length)
  local outer, lines = #variables, {}
  nesting = nesting + 1
  for index = 1, length do
    if chance(25) then
      local value = expression(2)
      lines[index] = ("local %s = %s"):format(declare(), value)
    elseif lua54 and chance(2) then
      lines[index] = "local _ <close> = setmetatable({}, { __close = function() fold(peek(1)) end })"
    else
      local visible, template = #variables, pick(statements)
      if nesting > 2 and template:find("B") then template = "fold(E)" end
      local had_varargs = has_varargs
      has_varargs = has_varargs and not template:find("function")
      lines[index] = expand(template, 2) .. ";"
      has_varargs = had_varargs
      for extra = #variables, visible + 1, -1 do variables[extra] = nil end
    end
  end
  if nesting == 1 then lines[#lines + 1] = expand("return M", 2) end
  nesting = nesting - 1
  for extra = #variables, outer + 1, -1 do variables[extra] = nil end
  return "  " .. table.concat(lines, "\n"):gsub("\n", "\n  ") .. "\n"
end

local converters = { N = "num", I = "int", S = "str", T = "tab", O = "vec" }

function expand(template, depth)
  local had_varargs, loop_variable = has_varargs, nil
  has_varargs = has_varargs and not template:find("function")
  local text = template:gsub("@(.-)@", function(choices)
    local words = {}
    for word in choices:gmatch("%S+") do words[#words + 1] = word end
    return pick(words)
  end):gsub("%f[%w_]%u%f[^%w_]", "\1%0"):gsub("\nB", "\n\2"):gsub("\n\1B", "\n\2"):gsub("([\1\2])(%u?)", function(mark, letter)
    if mark == "\2" then
      variables[#variables + 1] = loop_variable
      return block(random.integer(1, 2))
    end
    if converters[letter] then return ("%s(%s)"):format(converters[letter], expression(depth)) end
    if letter == "M" then return has_varargs and chance(30) and "..." or expand(pick(lists), depth - 1) end
    if letter == "C" then return depth < 0 and "pass(turn)" or call(depth, 1 << nesting) end
    if letter == "K" then return expand(pick { "I % 40", "S:sub(-1)", "record", "I % 3 + 0.5" }, depth) end
    if letter == "L" then return tostring(random.integer(turns // 2, turns)) end
    if letter == "V" then return pick(variables) end
    if letter == "E" then return expression(depth) end
    loop_variable = "j" .. nesting
    return loop_variable
  end)
  has_varargs = had_varargs
  return text
end

return function(is_54)
  lua54, functions, names, turns = is_54, {}, 0, random.integer(30, 90)
  local parts = { opening }
  for index = 1, random.integer(2, 4) do
    variables, budget, has_varargs = { "a", "b", "a", "b", "shared", "global" }, 12, chance(25)
    local header = ("local function f%d(a, b%s)\n"):format(index, has_varargs and ", ..." or "")
    parts[#parts + 1] = header .. block(random.integer(1, 4)) .. "end\n"
    functions[index] = { name = "f" .. index, cost = 13 - budget }
  end
  parts[#parts + 1] = ("local x, y = %s, %s\nfor i = 1, %d do\n  turn, fuel = i, 6\n"):format(pick(constants), pick(constants), turns)
  for _, callee in ipairs(functions) do
    variables, budget, has_varargs = { "i", "i", "x", "y" }, 0, false
    local first, second = pick(variables), pick(variables)
    parts[#parts + 1] = ("  %s = %s(%s, %s) fold(x)\n"):format(pick { "x", "y", "x, y" }, callee.name, first, second)
  end
  parts[#parts + 1] = "end\nfold(y) fold(shared) fold(global) fold(record)\nemit(sum, #list)\n"
  return table.concat(parts)
end
