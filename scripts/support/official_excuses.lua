-- Runs before all.lua of the official suite of Lua 5.1 or 5.2. It leaves main.lua to official_main.lua, and cuts out
-- the checks that no 64-bit build can pass from those checkouts.
local needs_32_bits = "needs 32-bit sizes, for a string of 4 GB to be too long"
local excuses = ({
  ["Lua 5.1"] = {
    ["big.lua"] = { pattern = 'local longs = .-"overflow"%)%)', reason = needs_32_bits },
  },
  ["Lua 5.2"] = {
    ["big.lua"] = { pattern = 'local repstrings = .-"overflow"%)%)', reason = needs_32_bits },
    ["attrib.lua"] = { pattern = ' and when == "absent"', reason = "needs a C module of the suite" },
  },
})[_VERSION]

local function load_with_excuse(name, excuse)
  local file = assert(io.open(name))
  local text = file:read("*a")
  file:close()
  local first, last = text:find(excuse.pattern)
  assert(first, name .. " is not the expected one")
  local before, line_breaks = text:sub(1, first - 1), text:sub(first, last):gsub("[^\n]", "")
  print(("excused: %s:%d %s"):format(name, select(2, before:gsub("\n", "")) + 1, excuse.reason))
  return loadstring(before .. line_breaks .. text:sub(last + 1), "@" .. name)
end

local real_loadfile = loadfile

function loadfile(...)
  local name = ...
  if name == "main.lua" then return loadstring("") end
  if excuses[name] then return load_with_excuse(name, excuses[name]) end
  return real_loadfile(...)
end
