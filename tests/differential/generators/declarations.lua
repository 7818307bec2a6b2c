-- What Lua 5.5 has added to the language: global declarations, vararg tables, and loops that count in their variable.
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

-- Each <a|b> becomes one of its choices.
local function vary(form)
  return (form:gsub("<([^<>|]*|[^<>]*)>", function(list)
    local choices = {}
    for choice in (list .. "|"):gmatch("(.-)|") do choices[#choices + 1] = choice end
    return pick(choices)
  end))
end

local function arguments()
  return vary("<i|i, 2|i, nil, 'x'|nil|1, 2, 3, 4, 5, 6, 7, 8, 9, i|table.unpack({ 1, 2, 3, 4 }, 1, i % 5)|i, i + 0.5, {}>")
end

local reads = { "t.n", "t[1]", "t[2]", "t[t.n]", "t[a]", "t[0]", "t[-1]", "t[2.0]", "t[1.5]", "t.m", "t['1']", "t[key]",
  "select('#', ...)", "(...)", "select(-1, 0, ...)" }
local uses = { "t[1] = a", "t.n = <0|1|3>", "t[t.n + 1] = 7 t.n = t.n + 1", "local u = t u[2] = 'u'", "kept = t",
  "local function g() return t.n end key = g()", "t[1], t[2] = t[2], t[1]", "if a == last then t.n = <-1|1.0|nil|'2'> end" }

local function vararg_function(lines)
  lines[#lines + 1] = vary("do local last, key, kept, sum = <40|300>, <1|'n'|2>, nil, 0")
  lines[#lines + 1] = "  local function f(a, ...t)"
  if chance(40) then lines[#lines + 1] = "    " .. vary(pick(uses)) end
  if chance(50) then lines[#lines + 1] = "    for k = 1, 3 do if t[k] then sum = sum + k end end" end
  lines[#lines + 1] = ("    return %s%s"):format(random.several(1, 3, function() return pick(reads) end, ", "), vary("<|, ...>"))
  lines[#lines + 1] = "  end"
  lines[#lines + 1] = "  try(function() for i = 1, last do"
  lines[#lines + 1] = vary("    if i == last - 5 then key = <1|'n'|'x'|2.0|false> end")
  lines[#lines + 1] = ("    local x, y = f(%s)"):format(arguments())
  lines[#lines + 1] = ("    if i %% 97 == 1 or i > last - 7 then emit(x, y, f(%s)) end"):format(arguments())
  lines[#lines + 1] = "  end end)"
  lines[#lines + 1] = "emit(sum, kept) end"
end

local heads = {
  "i = 1, <0|3|200>", "i = <200|5>, 1, <-1|-3>", "i = 1, 100, <7|0.5|0>", "i = <0.5|1>, <60|60.5>",
  "i = math.maxinteger - <2|100>, math.<maxinteger|huge>, <1|3>", "i = math.mininteger + 90, math.mininteger, <-1|-7>",
  "i in step, <3|150>, 0", "i in step, 150, 0, closer", "i, v in ipairs(list)", "i, v, w in pairs(list)",
  "i, v in pairs(setmetatable({}, { __pairs = function() return step, 90, 0, closer end }))", "i in ('x'):rep(70):gmatch('()')",
}
local bodies = {
  "sum = sum + i", "local i = i i = i * 2 sum = sum + i", "saved[#saved % 5 + 1] = function() return i end",
  "if sum > <50|4000> then <break|goto out|error(nil)|error('stop', 0)|return> end", "for j = 1, 2 do sum = sum + j end",
  "do local c <close> = closer end", "sum = sum + (list[i] or 0)", "if i == 70 then step = function() end end",
}

local function loop(lines)
  lines[#lines + 1] = "do local sum, list, saved = 0, table.create(80, 1), {} for n = 1, 80 do list[n] = n * 3 end"
  lines[#lines + 1] = "local function step(limit, n) if n < limit then return n + 1 end end"
  lines[#lines + 1] = "local closer = setmetatable({}, { __close = function(...) sum = sum + select('#', ...) end })"
  lines[#lines + 1] = ("try(function() for _ = 1, 3 do for %s do"):format(vary(pick(heads)))
  for _ = 1, integer(1, 3) do lines[#lines + 1] = "  " .. vary(pick(bodies)) end
  lines[#lines + 1] = "end ::out:: end end)"
  lines[#lines + 1] = "emit(sum, tostring(sum / 7)) for _, f in ipairs(saved) do emit(f()) end end"
end

local declarations = {
  "global <a|b|a, b>", "global <a|b> = <1|b|nil>", "global a, b = <1|1, 2|1, 2, 3|...>", "global *", "global <const> *",
  "global <const> <a|a, b>", "global a <const>, b = 1", "global function <a|f>() return <a|b|f> end", "local <a|b> = 5",
  "local <const> a, b = 1, {}", "<a|b|c> = <1|a|b|c>", "function <a|b|a.x>() end", "goto done", "<a|b>.x = 1", "global = 1",
  "global <close> a", "local _ENV = { a = 1 }", "global _ENV", "for a = 1, 2 do <a|b> = 1 end", "break",
  "for b, a in next, {} do <a|b> = 1 end", "local function g(...a) <a|a.x|b> = 1 end",
}

-- Many of these are meant not to compile, so each is loaded by itself.
local function globals(lines)
  local parts = {}
  for index = 1, integer(1, 5) do
    parts[index] = vary("<|||do >") .. vary(pick(declarations))
    if parts[index]:find("^do") then parts[index] = parts[index] .. " " .. vary(pick(declarations)) .. " end" end
  end
  local source = table.concat(parts, vary("<;|;\n>")) .. vary(" ::done:: <|return a, b>")
  lines[#lines + 1] = ("do local env = { %s } local f, problem = load(%s, '=s', 't', env)"):format(
    vary("<|a = 0|b = false>"), ("%q"):format(source):gsub("\n", "n"))
  lines[#lines + 1] = "if f then try(f, 8, 9) emit(env) else emit(problem) end end"
end

return function()
  local lines = {}
  for _ = 1, 4 do pick { vararg_function, loop, globals, globals }(lines) end
  return table.concat(lines, "\n") .. "\n"
end
