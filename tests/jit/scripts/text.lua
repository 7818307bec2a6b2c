-- marks: since-5.1
-- What compiled code does to strings by itself must be what the builtins do.
local unpack, load = table.unpack or unpack, loadstring or load

-- Compiled code never sees which builtin one of these calls.
local builtins = {}
for name, builtin in pairs(string) do
  builtins[name] = function(...) return select(2, assert(pcall(builtin, ...))) end
end

local function outcome(succeeded, ...)
  if not succeeded then return "error" end
  local parts = { select("#", ...) }
  for index = 1, parts[1] do parts[index + 1] = type((select(index, ...))) .. " " .. tostring((select(index, ...))) end
  return table.concat(parts, ", ")
end

-- Each way to take one value from each list.
local function combinations(firsts, seconds, thirds)
  local all = {}
  for _, first in ipairs(firsts) do
    for _, second in ipairs(seconds) do
      for _, third in ipairs(thirds or { false }) do all[#all + 1] = { first, second, third } end
    end
  end
  return all
end

-- `body` uses the library `S` and the arguments `s`, `i` and `o`. It gets hot on the usual ones, and then meets the others.
local function agrees(body, usual, others)
  local source = "local S = ... return function(s, i, o) " .. body .. " end"
  local compiled, reference = assert(load(source))(string), assert(load(source))(builtins)
  for call = 1, hot do pcall(compiled, unpack(usual[call % #usual + 1])) end
  for _, list in ipairs { usual, others } do
    for _, arguments in ipairs(list) do
      local label = body .. " with " .. outcome(true, unpack(arguments)) .. ": "
      equal(label .. outcome(pcall(compiled, unpack(arguments))), label .. outcome(pcall(reference, unpack(arguments))))
    end
  end
end

local long = ("ab 12"):rep(12)
local texts = { "ab 12", "12.5=x", "\200(a)\0b", long }
local usual = combinations(texts, { 1, 2, 3 }, { "ab", "b", long })
local others = combinations({ "", "a", "ab", "b 1", "\0\0", long, 12 }, { -70, -3, -2, -1, 0, 1, 2, 3, 5, 60, 61, 62 }, { "", "ab" })

case("a substring that is only compared gives the same verdict", function()
  for _, test in ipairs {
    "S.sub(s, i, i) == 'b'", "S.sub(s, -i, -i) ~= 'a'", "S.sub(s, i, i + 1) == 'ab'", "S.sub(s, i, i + 1) == 'b'",
    "S.sub(s, i, i + 2) == 'b 1'", "S.sub(s, i, i + 6) == 'b 12ab '", "S.sub(s, -i, -i + 1) == '12'", "S.sub(s, -2) == '12'",
    "S.sub(s, -1, 0) == 'ab'", "S.sub(s, 1, 2) == '\\200('", "S.sub(s, i) == ''", "S.sub(s, i, i + #o - 1) == o", "o ~= S.sub(s, -#o)",
  } do
    agrees("if " .. test .. " then return 1 end return 2", usual, others)
  end
  agrees("if S.sub(s, 1, i) == o then return 1 end", usual, combinations(texts, { 2 }, { false, 12, {}, "12" }))
  agrees("local part = S.sub(s, i, i + 1) if part == 'ab' then return 1 end return part", usual, others)
  agrees("local n = 0 repeat n = n + 1 until S.sub(s, i + n, i + n + 1) ~= 'b ' return n", usual, others)
end)

case("positions count from either end", function()
  for _, call in ipairs {
    "S.sub(s, -i, -i)", "S.sub(s, -1)", "S.sub(s, i)", "S.sub(s, i, 3)", "S.sub(s, 2, i)", "S.byte(s, i)", "S.byte(s, -i)",
    "S.byte(s, -1)", "S.byte(s, -2, -1)", "S.byte(s, -i, -i + 1)", "S.byte(s, -1, 0)",
  } do
    agrees("return " .. call, usual, others)
  end
  agrees("return S.byte(s, i)", others, usual)
end)

case("string.char takes up to 16 bytes and more", function()
  local codes = combinations({ "" }, { -1, 0, 239, 240, 255, 256, "7" })
  for _, count in ipairs { 0, 2, 8, 9, 16, 17 } do
    local arguments = {}
    for index = 1, count do arguments[index] = "i + " .. index end
    agrees("return S.char(" .. table.concat(arguments, ", ") .. ")", usual, codes)
  end
end)

case("a search gives all of its results, some of them, or only its success", function()
  for _, pattern in ipairs {
    "^a", "^[%d\\200]+", "^[^ab]", "^(%a)(%a*)()", "^$", "^%f[1]", "^b?", "%s", "(%d)%.(%d)", "b 1", "(a)%)", "a)", "\\0b", "^[a\\0]",
    "()()()()()()()", "()()()()()()()()(.)",
  } do
    agrees("return S.find(s, '" .. pattern .. "', i)", usual, others)
    agrees("local a, b = S.match(s, '" .. pattern .. "', i) return a, b", usual, others)
    agrees("if S.match(s, '" .. pattern .. "', i) then return 1 end", usual, others)
  end
  agrees("if S.find(s, '^b', i) == nil then return 1 end", usual, others)
  agrees("local first, last, none = S.find(s, '2.', i, true) return first, last, none", usual, others)
  agrees("return S.find(s, '^a', nil, o)", usual, combinations({ "ab", "b^a" }, { 1 }, { false, true }))
  agrees("return S.match(s, '(%d)(%d)')", usual, others)
end)

case("a pattern may be another in each call, and may be malformed", function()
  local patterns = combinations(texts, { 1, 3 }, { "%d", "(%a)()", "^(b)", "" })
  local faulty = combinations(texts, { 1, 3 }, { "(a", "b[", "%", "x[", "a%1", ("a?"):rep(250), 12 })
  agrees("local a, b, c = S.find(s, o, i) return a, b, c", patterns, faulty)
  agrees("local a, b, c = S.match(s, o, i) return a, b, c", patterns, faulty)
  for _, pattern in ipairs { "^(a", "^b[", "^[" } do
    agrees("if S.match(s, '" .. pattern .. "', i) then return 1 end", combinations({ "x" }, { 3 }), usual)
  end
end)

case("an error in a search names the line of its call", function()
  local search = run("return function(text)\nreturn (text:match('^b['))\nend")
  for _ = 1, hot * 8 do search "a" end
  matches(error_of(function() search "b" end), ":2: malformed pattern %(missing '%]'%)$")
end)

case("__close sees a result that its function has only tested", "5.4", function()
  local seen
  local closer = setmetatable({}, { __close = function() seen = select(2, debug.getlocal(2, 3)) end })
  for _, each in ipairs {
    { body = "local result = s:match 'b' if result then return end", abc = "b" },
    { body = "local result = s:find 'b' if result == nil then return end", abc = 2 },
    { body = "local result = s:sub(1, 2) if result == 'ab' then return end", abc = "ab", xyz = "xy" },
  } do
    local leave = assert(load("local closer = ... return function(s) local _ <close> = closer " .. each.body .. " end"))(closer)
    for turn = 1, hot * 2 do
      local text = turn % 2 == 0 and "abc" or "xyz"
      leave(text)
      equal(seen, each[text])
    end
  end
end)

case("a search that has been replaced is called", function()
  local function starts(text) if text:find "^a" then return "yes" end return "no" end
  for _ = 1, hot do starts "b" end
  local find = string.find
  string.find = function() return 1 end
  local verdict = starts "b"
  string.find = find
  values(verdict, starts "b").are("yes", "no")
end)

case("a constant format unpacks what the builtin does", "since-5.3", function()
  local data = ("\1\128\255\127\0\254\3\200\9"):rep(8)
  local ends = combinations({ data, data:sub(1, 8), "\200", "" }, { -8, -1, 0, 1, 2, 8, 9, 65, 66, 72, 73, 74, math.maxinteger, math.mininteger })
  for _, format in ipairs { "b", "<hH>hH", "<i3I3>i3I3", "<i4I4 x>iI", "<j", ">i8", "=I7i5", "<d>n", "f", "!2bi2", "i9", "", ("B"):rep(32), ("B"):rep(33) } do
    agrees("return S.unpack('" .. format .. "', s, i)", combinations({ data }, { 1, 2, 3 }), ends)
  end
end)

case("a constant format packs what the builtin does", "since-5.3", function()
  local edges = { 0, 127, 128, 255, 256, -1, -128, -129, 0x7fffff, 0x800000, 4294967296, math.mininteger, 2.0, 2.5, "3" }
  for _, format in ipairs { "b", "B", "<i3x>I4", ">i8<j", ">Bd", "<nB", "i8i8b", "BBB", "" } do
    agrees("return S.pack('" .. format .. "', s, i)", combinations({ 1, 100 }, { 1, 2 }), combinations(edges, edges))
  end
end)
