---@meta perigee.time

---@class perigee.time.Options
---@field digits? integer Of the fraction, from 0 to 6
---@field offset? integer|"local" Seconds ahead of UTC

---Clocks, waiting and ISO 8601. Times are in seconds.
---@class perigee.time
local time = {}

---Returns a time, or now, in ISO 8601. The options are digits and offset.
---@param time? number
---@param options? perigee.time.Options
---@return string text
function time.format(time, options) end

---Returns the seconds on a clock that is never set.
---@return number seconds
function time.monotonic() end

---Returns the seconds since 1970, with a fraction.
---@return number time
function time.now() end

---Returns the seconds since 1970 for a text in ISO 8601, or nil and a message.
---@param text string
---@return number? time
---@return string? message
function time.parse(text) end

---Waits for that long.
---@param seconds number
function time.sleep(seconds) end

return time
