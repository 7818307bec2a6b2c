-- One small function with a loop, which is called for some milliseconds. Then its data changes in a way that it has
-- not seen, and it is called some more. All else is left to samples.lua and checksums.lua, to keep compiling short.
--
-- A theme is a function of the dialect that gives these fields:
--   setup         lines that declare the data
--   state         the names of the data; each reaches the function as an argument or as an upvalue
--   turns         about how many the loop has
--   statements    for the loop's body, which add to the integer s or the number f, or store into the data
--   changes       statements that run once, late
--   words         lists of forms, by the word in capitals that stands for one of them; <a b c> is one of those three
--   loops         optional: pairs of a first and a last line, with the counter i; otherwise it counts to the word SIZE
--   inner_turns   optional: how long a loop within a statement is
--   last_changes  optional: changes that no other may follow
--   lengths       optional: how many statements the body may have
local expressions = require "generators.expressions"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

local themes = random.weighted {
  5, "arrays", 2, "lists", 4, "objects", 4, "traversals", 3, "numbers", 4, "strings", 3, "calls",
  2, "compositions", 2, "singletons", 3, "records", 3, "recursions", 3, "callbacks", 3, "classes",
  3, "results", 2, "large_classes", 2, "registers",
}

local counted_loops = { { "for i = 1, SIZE do", "end" }, { "for i = SIZE, 1, -1 do", "end" } }

-- In nanoseconds of stock Lua, as `estimate` gives them.
local program_time, call_time = 3800000, 150

local function expand(form, words)
  return (expressions.choose(form):gsub("%f[%w_]%u%u+%f[^%w_]", function(word)
    local meaning = assert(words[word], word)
    return type(meaning) == "table" and expand(pick(meaning), words) or meaning
  end))
end

local prices = {
  { "[%w_]+", 1.2 }, { "[%w_]%(", 22 }, { "{", 70 }, { "function", 40 }, { "%.%.", 50 }, { "[%%^]", 3 },
  { "tostring", 120 }, { "coroutine", 300 }, { "resume", 60 },
}

local function estimate(statement, inner_turns)
  local time = 0
  for _, price in ipairs(prices) do time = time + price[2] * select(2, statement:gsub(price[1], "")) end
  if statement:find("%f[%w]for ") or statement:find("while ") then return (time + 10) * inner_turns end
  return time
end

-- Gives the loop's lines and the time of one turn.
local function write_loop(theme)
  local loop = pick(theme.loops or counted_loops)
  local lines, time = { expand(loop[1], theme.words) }, 8
  for _ = 1, pick(theme.lengths or { 1, 1, 2, 2, 3 }) do
    local statement = expand(pick(theme.statements), theme.words)
    lines[#lines + 1] = "  do " .. statement .. " end"
    time = time + estimate(statement, theme.inner_turns or 4)
  end
  lines[#lines + 1] = expand(loop[2], theme.words)
  return lines, time
end

-- The JIT cannot inline the function into `drive`, but it can into this.
local inlined_calls = "try(function() local sum = 0 for round = 1, %d do local s, f = kernel(round%s) "
  .. "sum = sum * 3 + s + (f > 99 and 1 or 0) end return sum end)"

-- A call that is never inlined, in one turn of the loop, and that changes the data in the end.
local seldom_call = "  if i == %d then coroutine.wrap(function(now) if now == %d then %s end end)(round) end"

-- `stretch` multiplies the number of calls.
return function(is_54, stretch)
  local theme = require("generators.hot_loops." .. pick(themes))(is_54)
  local lines, arguments = {}, ""
  local function add(template, ...) lines[#lines + 1] = template:format(...) end

  for _, line in ipairs(theme.setup) do add("%s", expand(line, theme.words)) end
  for name in theme.state:gmatch("[%w_]+") do
    if chance(60) then arguments = arguments .. ", " .. name end
  end

  local loop, turn_time = write_loop(theme)
  local passes = chance(10) and 3 or 1
  local rounds = math.ceil(stretch * program_time / (turn_time * theme.turns * passes + call_time))
  if chance(15) then
    local change = expand(pick(theme.changes), theme.words)
    local place, turn = integer(2, #loop), integer(4, 8)
    table.insert(loop, place, ("  if round == %d and i == %d then %s end"):format(rounds - 1, turn, change))
  end
  if chance(15) then
    local change = expand(pick(theme.changes), theme.words)
    table.insert(loop, integer(2, #loop), seldom_call:format(integer(1, 8), rounds - 1, change))
  end
  add("local function kernel(round%s)", arguments)
  add("  local s, f = round, %s", pick { "0", "0.0" })
  if passes > 1 then add("  for _ = 1, %d do", passes) end
  for _, line in ipairs(loop) do add("%s%s", passes > 1 and "    " or "  ", line) end
  if passes > 1 then add("  end") end
  add("  return s, f")
  add("end")

  add(chance(10) and inlined_calls or "emit(drive(%d, kernel%s))", rounds, arguments)
  for left = chance(15) and 2 or 1, 1, -1 do
    local changes = left == 1 and chance(15) and theme.last_changes or theme.changes
    add("do %s end", expand(pick(changes), theme.words))
    add("emit(drive(%d, kernel%s))", rounds // 4 + 2, arguments)
  end
  add("emit(digest(%s))", theme.state)
  return table.concat(lines, "\n") .. "\n"
end
