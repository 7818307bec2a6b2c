-- Prints what Lua 5.1 or 5.2 makes of many short sources: their syntax errors, results, run-time errors and the lines
-- that a hook sees. With the argument "dump", it prints their chunks as a script that does the same with those.
local compile = loadstring or load
local sources = {}

local function add_lines(text)
  for line in text:gmatch("[^\n]+") do sources[#sources + 1] = line:gsub(" ¶ ?", "\n") end
end

local function list(pattern, count, separator)
  local items = {}
  for i = 1, count do items[i] = pattern:gsub("#", i) end
  return table.concat(items, separator or " ")
end

-- Tokens
add_lines [====[
return "\q\.\x41\z  \u{41}"
return "\x41\z  ¶  b\65\0659\ ¶"
return "\u{41}"
x = "ab\300c"
x = "ab\xZZ"
x = "ab\x4
x = "ab\
x = "a ¶ b"
x = [[ a ¶ [[ b ]] ]]
return [=[ a [=[ [[ b ]=]
--[[ a [[ b ]]
x = [[ a ¶ b
--[[ a
x = [= a
x = 3x
x = 3..2
x = 0x
x = 1e
x = 1_0
return 0x1p4, 0xe+1, 1e+1, .5, 5.
return 0x.8, 0xA.8p1
return 0x1p-1
return ("%.17g %.17g"):format(0xffffffffffffffffff, 0xffffffffffffffff)
return ("%.17g %.17g"):format(123456789012345678901, 9007199254740993)
if 1then return 2 end
return 1 // 2
return 1 & 2
return 1 | 2
return 1 ~ 2
return ~2
return 1 << 2
return 1 >> 2
x = 1 "a\65"
x = 1 [==[a]==]
]====]
for _, byte in ipairs { 0, 1, 64, 127, 200 } do sources[#sources + 1] = "x = " .. string.char(byte) end

-- Grammar
add_lines [[
::a::
a::b()
goto a
local goto = 1 return goto
break
break ¶ x = 1
while true do local f = function() break end end
while true do break x() end
while true do break; end
while true do break;; end
;
x = 1;;
return;;
f
f, g
f() = 1
(f) = 1
f(), g = 1
g, f() = 1
a.b
(a)
local 1
function f(a, 1) end
function f(..., a) end
for a do end
f:g
x = { ¶ 1 2
x = 1 end
function f() return ... end
return type ¶ (1)
return { type ¶ (1) }, nil
return type ¶ "a"
local x <const> = 1
local _ENV = { x = "own" } return x
]]

-- Limits
for _, count in ipairs { 0, 1 } do
  sources[#sources + 1] = "local " .. list("a#", 200 + count, ",")
  sources[#sources + 1] = "\nfunction f(" .. list("a#", 199 + count, ",") .. ", ...) end"
  sources[#sources + 1] = list("local a# = #", 61) .. " return (function() return type(" .. list("a#", 60 + count, "+") .. ") end)()"
  sources[#sources + 1] = "return (type(" .. list("#", 248 + count, ",") .. "))"
end
sources[#sources + 1] = "x = " .. ("("):rep(300)
sources[#sources + 1] = "local t = {" .. list("'k#'", 300, ",") .. "} late = t[300] return late, t.absent.x"
sources[#sources + 1] = "local t = {" .. list("#", 545 * 50, ",") .. "} or 1 return #t, t[#t]"

-- Constants
add_lines [[
return -0, 0, 1 / 0
return 0, -0, 1 / -0
return 0 * -1, 1 - 1, 5 % -3, -5 % 3, 2 ^ 1024, 7 / 2, 2 ^ 53 + 1
local nan, modulo = 0 / 0, 1 % 0 return nan ~= nan, modulo ~= modulo
return -0, (function() return 0 end)()
]]

-- Variables, and the order of evaluation
add_lines [[
local function f(a, ...) return type(arg) == "table" and arg.n end return f(1, 2, nil)
local function f(...) local n = select("#", ...) return arg == nil, n end return f(1, 2)
local function f(...) return function() return arg and arg.n end end return f(1, 2, 3)()
local function dirty() local a, b, c = 1, 2, 3 end local function f(p) local a, b return a, b end dirty() return f(7, 8, 9)
local function f() local a; local b = a; a = 1 return b end f() return f()
local n = 0 local function f() repeat local a; n = n + 1; if a then return a end; a = n until n > 1 end return f()
local t = { "old" } local function key() t = { "new" } return 1 end return (function() return t[key()] end)()
local f, a, b = nil, {}, { 2 } for i = 1, 300 do f = function() return a, i end a[i] = ("x"):rep(999) .. i end return #f(), b[1]
local fs = {} for i = 1, 3 do local j = i fs[i] = function() return j end if i == 2 then break end end local k = 9 return fs[2]()
local fs, i = {}, 0 repeat i = i + 1 local j = i fs[i] = function() return j end until j == 2 return fs[1](), fs[2]()
local fs = {} for i, v in ipairs { 5, 6 } do fs[i] = function() return v end end return fs[1](), fs[2]()
]]

-- Names in messages
add_lines [[
absent()
local f; f()
local f; (function() f() end)()
local t; (function() return t.x end)()
local t; (function() t.x = 1 end)()
local t = {} t.f()
local t = {} t:m()
local t, k = {}, "f" t[k]()
local t = {} t[1]()
("text")()
return "a" + 1
local _ENV = {} _ENV.f()
(absent or missing)()
return absent .. "x"
return #absent
for k in 5 do end
for k in function() error(debug.getinfo(1, "n").name) end do end
return setmetatable({}, { __index = function() return tostring(debug.getinfo(1, "n").name) end }).x
]]

-- Lines
add_lines [[
local a ¶ local b ¶ a = 1
local a, b = 1, 2 ¶ b = nil ¶ a = nil ¶ return
local a = 1 ¶ return a ¶ + ¶ {} ¶
local a = {} ¶ return - ¶ a ¶
local a = {} ¶ return "x" ¶ .. ¶ a ¶ .. ¶ "y"
local a = {} ¶ a ¶ .f( ¶ 1 ¶ )
if type ¶ then ¶ x = 1 ¶ else ¶ x = 2 ¶ end
while true do ¶ if type then ¶ break ¶ end ¶ end
for i = 1, 2 do ¶ x = i ¶ end
for k in pairs { 1, 2 } do ¶ if not k then ¶ x = k ¶ end ¶ end ¶ x = 0
local i = 0 ¶ repeat ¶ local j = i ¶ i = (function() return j + 1 end)() ¶ until i > 1
local f, g ¶ function f() ¶ end ¶ function g() ¶ return f ¶ end ¶ f = function() ¶ end
function g() ¶ end ¶ local function h() ¶ end ¶ h()
]]

local report = [[
local function report(number, f, message)
  if not f then return print(number, message) end
  local lines = {}
  debug.sethook(function(_, line)
    if debug.getinfo(2, "S").source == "=s" and #lines < 30 then lines[#lines + 1] = line end
  end, "l")
  local results = { pcall(f) }
  debug.sethook()
  for i = 1, 9 do results[i] = type(results[i]) == "table" and "table" or tostring(results[i]) end
  print(number, table.concat(results, " "), table.concat(lines, " "))
end
]]

if ... == "dump" then
  print("arg = nil " .. report)
  for number, source in ipairs(sources) do
    local f = compile(source, "=s")
    if f then print(("report(%d, (loadstring or load)(%q))"):format(number, string.dump(f))) end
  end
  return
end

arg = nil
report = compile(report .. "return report")()
for number, source in ipairs(sources) do report(number, compile(source, "=s")) end

for _, start in ipairs { "=", "@", "", "two\nlines", "two\rlines" } do
  for _, length in ipairs { 0, 43, 44, 45, 46, 52, 53, 59, 60, 63, 64, 72, 73, 79, 80 } do
    local name = start .. ("n"):rep(length)
    print(select(2, compile("=", name)), select(2, pcall(compile("error('x')", name))))
    print(debug.getinfo(compile("", name)).short_src)
  end
end
