-- Calls of find, match, gmatch and gsub, with patterns that are now and then malformed.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, pick, quote, several = random.chance, random.pick, literals.quote, random.several

local pieces = { "a", "a", "b", "ab", "c", " ", "1", "23", "(", ")", "-", ".", "]", "Z", "\0", "\n", "\xe9", "%", ("a"):rep(17) }
local classes = {
  "a", "a", "b", "c", " ", "1", ".", ".", "%a", "%d", "%s", "%w", "%p", "%l", "%u", "%x", "%c", "%g", "%A", "%S", "%W", "%.",
  "%(", "%%", "\0", "\xe9", "[ab]", "[^a]", "[a-c1]", "[%d%s]", "[^%w]", "[]a]", "[^]]", "[a-]", "[%]-]", "[\0-\31\128-\255]",
}
local others = { "()", "%b()", "%bab", "%f[%w]", "%f[^a]", "%f[\0]", "%1", "ab", "^", "$" }
local faults = { "(", ")", "[", "%", "[a", "%f", "%b", "%2", "%0", "*" }

local function sequence(depth)
  return several(0, 3, function()
    if chance(2) then return pick(faults) end
    if chance(12) then return pick(others) end
    if depth > 0 and chance(20) then return "(" .. sequence(depth - 1) .. ")" end
    return pick(classes) .. pick { "", "", "", "*", "+", "-", "?" }
  end)
end

local replacements = {
  '""', '"<%0>"', '"%1%1"', '"%%"', '"x%"', "7", '{ a = "A", b = false, [1] = 1.5, c = {} }', "string.upper",
  "function(...) return select('#', ...) end", "function() end",
}

local function call()
  local subject = quote(several(0, 9, function() return pick(pieces) end))
  local pattern = quote((chance(15) and "^" or "") .. sequence(1) .. (chance(15) and "$" or ""))
  local start = chance(70) and "nil" or random.integer(-12, 12)
  return pick {
    "try(string.find, %s, %s, %s)", "try(string.find, %s, %s, %s, true)", "try(string.match, %s, %s, %s)",
    "try(function() for a, b in string.gmatch(%s, %s, %s) do emit(a, b) end end)",
    "try(string.gsub, %s, %s, " .. pick(replacements):gsub("%%", "%%%%") .. ", %s)",
  }:format(subject, pattern, start)
end

return function()
  return several(20, 20, call, "\n") .. "\n"
end
