---@meta perigee.ffi

---@class perigee.ffi.CType: userdata
---@overload fun(...: any): any

---@alias perigee.ffi.Type string|perigee.ffi.CType|userdata A declaration, a ctype, or a cdata for its type
---@alias perigee.ffi.Parameter perigee.ffi.CType|userdata|string|integer A type, a name or a number

---C types, data and functions.
---@class perigee.ffi
local ffi = {}

---The declared functions, variables and constants of the program and its libraries.
---@type table<string, any>
ffi.C = {}

---Tells whether the target has a property, such as "64bit" or "le".
---@param name string
---@return boolean
function ffi.abi(name) end

---Returns the alignment of a C type, in bytes.
---@param type perigee.ffi.Type
---@return integer
function ffi.alignof(type) end

---The processor: "x64" or "arm64".
---@type string
ffi.arch = "x64"

---Converts a value to a number or pointer type, as a cast in C does.
---@param type perigee.ffi.Type
---@param value any
---@return any
function ffi.cast(type, value) end

---Declares C types, functions, variables and constants. Each $ takes an argument.
---@param declarations string
---@param ... perigee.ffi.Parameter
function ffi.cdef(declarations, ...) end

---Copies bytes. Without a length, it copies a string and its zero byte.
---@param to any
---@param from any
---@param length? integer
function ffi.copy(to, from, length) end

---Returns errno as the last C call left it, and sets it if given a number.
---@param number? integer
---@return integer
function ffi.errno(number) end

---Fills bytes with one value, or with zeros.
---@param to any
---@param length integer
---@param byte? integer
function ffi.fill(to, length, byte) end

---Gives a cdata a finalizer, or with nil takes it away, and returns the cdata.
---@param cdata any
---@param finalizer function|userdata|nil
---@return any cdata
function ffi.gc(cdata, finalizer) end

---Tells whether a value is a cdata of that C type.
---@param type perigee.ffi.Type
---@param value any
---@return boolean
function ffi.istype(type, value) end

---Loads a shared library, and returns an object like ffi.C for it.
---@param name string
---@param global? boolean
---@return table<string, any> library
function ffi.load(name, global) end

---Gives a struct or union type its metamethods for good, and returns the ctype.
---@param type perigee.ffi.Type
---@param metatable table
---@return perigee.ffi.CType
function ffi.metatype(type, metatable) end

---Makes a C object, from the length of a [?] array and then any initializers.
---@param type perigee.ffi.Type
---@param ... any
---@return any cdata
function ffi.new(type, ...) end

---Returns a field's offset, and for a bit field its first bit and its width.
---@param type perigee.ffi.Type
---@param field string
---@return integer? offset
---@return integer? first_bit
---@return integer? width
function ffi.offsetof(type, field) end

---The operating system: "Linux".
---@type string
ffi.os = "Linux"

---Returns the size of a C type in bytes, or nil if it is unknown.
---@param type perigee.ffi.Type
---@param length? integer
---@return integer? size
function ffi.sizeof(type, length) end

---Returns the bytes at a pointer: so many, or those before a zero byte.
---@param pointer any
---@param length? integer
---@return string
function ffi.string(pointer, length) end

---Returns the ctype for a declaration, which also makes objects. Each $ takes an argument.
---@param type perigee.ffi.Type
---@param ... perigee.ffi.Parameter
---@return perigee.ffi.CType
function ffi.typeof(type, ...) end

return ffi
