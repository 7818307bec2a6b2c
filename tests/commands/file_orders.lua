-- Usage: file_orders.lua LENGTH COUNT [careful]
--
-- Runs orders of LENGTH operations on a file, in each mode: COUNT random ones, or all of them for 0. Prints a line for
-- each with what the operations gave and what the file holds afterwards. `careful` seeks before every operation, as C
-- demands between reading and writing, which makes stock Lua the judge even of orders in which it loses data.
local length, count, is_careful = tonumber(arg[1]), tonumber(arg[2]), arg[3] == "careful"

local function numbered_lines(first, last)
  local lines = {}
  for number = first, last do lines[#lines + 1] = number .. " is the number of this line\n" end
  return table.concat(lines)
end

local contents = { numbered_lines(1, 3), numbered_lines(1, 450) } -- less than a buffer, and several
local block = numbered_lines(1000, 1170)

local function method(name, ...)
  local arguments = { ... }
  local label = name .. "(" .. table.concat(arguments, ","):sub(1, 8):gsub("\n", " ") .. ")"
  return { label = label, run = function(file) return file[name](file, table.unpack(arguments)) end }
end

local operations = {
  method("read", "n"), method("read", "l"), method("read", "L"), method("read", "a"),
  method("read", 0), method("read", 5), method("read", 9000),
  { label = "lines()", run = function(file) return pcall(file:lines()) end },
  method("write", "7"), method("write", "42 new\n"), method("write", block),
  method("seek", "set", 2), method("seek", "cur"), method("seek", "end"), method("flush"),
  method("setvbuf", "no"), method("setvbuf", "full"), method("setvbuf", "line"),
}

-- Equal texts get equal numbers, in the order in which they first appear.
local numbers, next_number = {}, 0
local function describe(...)
  local words = {}
  for index = 1, select("#", ...) do
    local value = select(index, ...)
    if type(value) == "string" then
      if not numbers[value] then numbers[value], next_number = next_number, next_number + 1 end
      value = #value .. "#" .. numbers[value]
    end
    words[index] = io.type(value) or tostring(value)
  end
  return table.concat(words, ",")
end

local name = os.tmpname()

local function try(mode, content, order)
  -- Some file systems write a file out as soon as it has been emptied and closed, which is slow.
  os.remove(name)
  assert(assert(io.open(name, "w")):write(content)):close()
  local file = assert(io.open(name, mode))
  local line = { mode, #content }
  for _, operation in ipairs(order) do
    if is_careful then assert(file:seek("cur")) end
    line[#line + 1] = operation.label .. "=" .. describe(operation.run(file))
  end
  assert(file:close())
  file = assert(io.open(name))
  print(table.concat(line, " "), describe(file:read("a")))
  file:close()
end

local seed = 1
for turn = 0, (count > 0 and count or math.tointeger((#operations) ^ length)) - 1 do
  local order, digits = {}, turn
  for index = 1, length do
    seed = seed * 6364136223846793005 + 1442695040888963407
    order[index] = operations[(count > 0 and seed >> 33 or digits) % #operations + 1]
    digits = digits // #operations
  end
  for _, mode in ipairs { "r", "w", "a", "r+", "w+", "a+" } do
    for index = 1, mode:find("w") and 1 or #contents do try(mode, contents[index], order) end
  end
end
os.remove(name)
