-- Turns many results into one integer, for programs that compute too much to print it.
local checksums = {}

local hashes = require(_VERSION < "Lua 5.3" and "double_hashes" or "integer_hashes")
local append, byte = hashes.append, string.byte

-- Tells an integer from a float and 0.0 from -0.0, but not one NaN, table or function from another.
local function code(value)
  if type(value) == "number" then return value ~= value and 0x4E614E or hashes.of_number(value) end
  if type(value) ~= "string" then return value == true and -101 or value and -102 or value == nil and -103 or -104 end
  local sum = 7
  for i = 1, #value do sum = append(sum, 131, byte(value, i)) end
  return sum
end

-- The keys and values of a table and of the tables in it, in any order.
-- In 5.1 and 5.2, the sign of a zero key that was removed and stored again depends on when the table was rebuilt.
local function digest(value, depth)
  if type(value) ~= "table" or depth == 2 then return code(value) end
  local sum = 1
  for key, item in next, value do sum = append(sum, 1, hashes.of_entry(code(key == 0 and 0 or key), digest(item, depth + 1))) end
  return sum
end

function checksums.digest(...)
  local sum = 0
  for i = 1, select("#", ...) do sum = append(sum, 31, digest(select(i, ...), 0)) end
  return sum
end

-- Calls kernel(round, ...) for each round, or until it has raised two errors. Gives a checksum of its first results,
-- the total of its second ones, and the errors.
function checksums.drive(rounds, kernel, ...)
  local sum, total, problem = 0, 0, nil
  for round = 1, rounds do
    local ok, first, second = pcall(kernel, round, ...)
    if ok then
      sum, total = append(sum, 31, code(first)), total + second
    elseif problem then
      return sum, total, round, problem, first
    else
      problem = first
    end
  end
  return sum, total, problem
end

return checksums
