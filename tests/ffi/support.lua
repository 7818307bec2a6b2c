-- What the FFI's scripts share. They run on perigee.ffi, in the LuaJIT dialect, and on LuaJIT.
local support = {}

ffi = require(jit and "ffi" or "perigee.ffi")

-- A null pointer and an enum are cdata.
support.is_luajit_flavor = jit ~= nil
-- A 64-bit integer is a Lua number.
support.has_integers = not support.is_luajit_flavor and math.type ~= nil

-- Compares numbers by value, whatever their subtype or box.
function is(actual, expected)
  check(tonumber(actual) == expected, ("expected %s but got %s"):format(expected, tostring(actual)))
end

function holds(array, ...)
  for index = 1, select("#", ...) do is(array[index - 1], (select(index, ...))) end
end

-- The function, with these arguments, raises an error that has this text in it.
function refuses(text, ...)
  local message = error_of(...)
  check(message:find(text, 1, true), ("%q lacks %q"):format(message, text))
end

function store(object, key, value) object[key] = value end
function fetch(object, key) return object[key] end

support.is_windows = package.config:sub(1, 1) == "\\"

-- Declares a function or a variable that Windows' C library has under another name.
function support.declare(declaration, name_on_windows)
  ffi.cdef(declaration .. (support.is_windows and (' __asm__("%s");'):format(name_on_windows) or ";"))
end

return support
