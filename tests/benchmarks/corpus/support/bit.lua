-- LuaJIT's `bit`, for programs that were written for it. Lua 5.1 and 5.2 need the C module LuaBitOp.
-- From 5.3 on, the part that the corpus uses is written with the operators.
local job = require "support.job"

if bit then return bit end
if _VERSION < "Lua 5.3" then
  package.cpath = job.system_cpath
  local library = require "bit"
  package.cpath = ""
  return library
end
return job.run([[
  local floor, number_type = math.floor, math.type
  local function integer(x)
    if number_type(x) == "integer" then return x end
    return floor(x + 0.5)
  end
  local function signed(x) return ((x & 0xffffffff) ~ 0x80000000) - 0x80000000 end
  local function bor(a, b, c, ...)
    if c then return bor(integer(a) | integer(b), c, ...) end
    return signed(integer(a) | integer(b))
  end
  local function band(a, b, c, ...)
    if c then return band(integer(a) & integer(b), c, ...) end
    return signed(integer(a) & integer(b or a))
  end
  return {
    band = band,
    bor = bor,
    bxor = function(a, b) return signed(integer(a) ~ integer(b)) end,
    bnot = function(a) return signed(~integer(a)) end,
    lshift = function(a, n) return signed(integer(a) << (integer(n) & 31)) end,
    rshift = function(a, n) return signed((integer(a) & 0xffffffff) >> (integer(n) & 31)) end,
  }
]], "bit")
