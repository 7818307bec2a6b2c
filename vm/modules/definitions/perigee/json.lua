---@meta perigee.json

---@class perigee.json.Options
---@field sort_keys? boolean
---@field indent? boolean|integer|string True for two spaces, a number of spaces, or spaces and tabs

---JSON text to Lua values, and back.
---@class perigee.json
local json = {}

---Marks a table, or a new one, so that it is an array even when empty.
---@param t? table
---@return table t
function json.array(t) end

---Returns the value of a JSON text, or raises an error with the line and column.
---@param text string
---@return any value
function json.decode(text) end

---Returns a value as JSON. The options are sort_keys and indent.
---@param value any
---@param options? perigee.json.Options
---@return string text
function json.encode(value, options) end

---Stands for JSON's null.
---@type lightuserdata
json.null = nil

---Marks a table, or a new one, so that it is an object even with integer keys.
---@param t? table
---@return table t
function json.object(t) end

return json
