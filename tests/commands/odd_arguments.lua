-- Calls library functions with every short list of sample arguments, and prints what happens. It makes files in the
-- current folder.
local load, unpack = loadstring or load, table.unpack or unpack
local is_early = _VERSION < "Lua 5.3"

local function closed_file()
  local file = io.tmpfile()
  file:close()
  return file
end

local function data_file()
  local file = io.tmpfile()
  file:write("12 0x1F -3.5e1\nline\n")
  file:seek("set")
  return file
end

-- Each sample is source text, so that every call gets a fresh value.
local samples = {
  "nil", "false", "0", "1", "-1", "2.5", "99", "''", "'1'", "'n'", "'a.b'", "'w'", "{}", "function(a) return a end",
  "coroutine.create(function(value) return type(value) end)", "closed_file()", "data_file()",
}
if is_early then samples[#samples + 1] = "'*n'" end
local makers = {}
for index, source in ipairs(samples) do
  makers[index] = load("local closed_file, data_file = ... return " .. source)
end

local function show(...)
  local parts = { n = select("#", ...), ... }
  for index = 1, parts.n do
    local value = parts[index]
    local is_plain = type(value) == "string" or type(value) == "number" or type(value) == "boolean"
    parts[index] = is_plain and type(value):sub(1, 1) .. ":" .. tostring(value):gsub("\n", "|") or type(value)
  end
  -- Stock 5.3 has a second message for lack of memory, and Perigee has only one.
  return (table.concat(parts, ", "):gsub(" for buffer allocation", ""))
end

local function try_all(name, target, depth, ...)
  local arguments, words = {}, {}
  for position, index in ipairs { ... } do
    arguments[position], words[position] = makers[index](closed_file, data_file), samples[index]
  end
  print(name .. "(" .. table.concat(words, ", ") .. ")", show(pcall(target, unpack(arguments, 1, #words))))
  if #words == 1 then collectgarbage() end
  if #words == depth then return end
  for index = 1, #samples do try_all(name, target, depth, index, ...) end
end

local function try(library, depth, names)
  for name in names:gmatch("%S+") do
    if library[name] then try_all(name, library[name], depth) end
  end
end

try(_G, 2, [[assert error getmetatable ipairs load next pairs pcall rawequal rawget rawlen rawset select setmetatable
             tonumber type xpcall]])
try(_G, 1, "require")
try(coroutine, 2, "create resume status wrap isyieldable yield close")
try(package, 2, "searchpath")
try(debug, 2, "gethook getmetatable getupvalue getuservalue setupvalue setuservalue upvalueid upvaluejoin")
try(os, 2, "difftime getenv remove rename")
try(os, 1, "setlocale")
try(io, 2, "lines open type")
try(getmetatable(io.stdin).__index, 2, "close flush lines read seek setvbuf write")
try_all("date", function(format) return os.date(format, 86400) end, 1)
try_all("time", function(day, hour) return os.time { year = 2000, month = 1, day = day, hour = hour } end, 2)
try_all("getinfo", function(subject, options) return debug.getinfo(subject, options) and true end, 2)
try_all("parameter", function(index) return debug.getlocal(show, index) end, 1)

-- The later dialects have generated programs for these.
if is_early then
  try(_G, 2, "getfenv loadstring newproxy unpack")
  try(debug, 1, "getfenv")
  try(string, 2, "byte char find format gmatch len match rep sub")
  try(table, 2, "concat foreach foreachi getn insert maxn remove setn sort")
  try(math, 2, "atan atan2 ceil deg floor fmod frexp ldexp log max min modf pow random")
  try(bit32 or {}, 2, "arshift band bnot extract lrotate lshift")
end

for _, name in ipairs { "", "1", "n", "*n", "a.b", "w", "0", "-1", "2.5", "99" } do os.remove(name) end
