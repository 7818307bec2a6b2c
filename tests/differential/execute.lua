-- Runs the generated programs in a file and prints one line for each, with all that it emitted: lua execute.lua FILE
-- With a second argument, `stripped`, each runs from its chunk without debug information.
package.path = arg[0]:gsub("[^/]*$", "?.lua", 1)
if _VERSION < "Lua 5.3" then require "stand_ins" end
local Model = require "model"
local checksums = require "checksums"
local samples = require "samples"

local function escape(character)
  return ("\\%03d"):format(character:byte())
end

-- The text of a value, free of addresses, of the order of `pairs` and of the sign of NaN.
local function show(value, depth)
  local kind = math.type(value) or type(value)
  if kind == "integer" and _VERSION < "Lua 5.3" then kind = "float" end
  if kind == "integer" or kind == "boolean" or kind == "nil" or kind == "cdata" then return tostring(value) end
  if kind == "float" then return value ~= value and "nan" or ("%.17gf"):format(value) end
  if kind == "string" and (value:find("'n%%+0'$") or value:find("divide by zero$")) then
    value = value:gsub("^program:%d+: ", "")  -- Lua 5.4.4 may give the line of an earlier instruction
  end
  if kind == "string" then return '"' .. value:gsub("%-nan", "nan"):gsub("[%c|\128-\255]", escape) .. '"' end
  if kind ~= "table" or depth == 2 then return kind end
  local fields = {}
  for key, item in next, value do fields[#fields + 1] = show(key == 0 and 0 or key, 2) .. "=" .. show(item, depth + 1) end
  table.sort(fields)
  return "{" .. table.concat(fields, ",") .. "}"
end

local log

local function emit(...)
  local values = table.pack(...)
  for i = 1, values.n do values[i] = show(values[i], 0) end
  log[#log + 1] = table.concat(values, " ")
end

-- Resumes a coroutine until it ends, answering each yield with its own values.
local function finish(thread, ...)
  local function continue(resumed, ...)
    if coroutine.status(thread) == "dead" then return resumed, ... end
    return continue(coroutine.resume(thread, ...))
  end
  return continue(true, ...)
end

local function read_number(text)
  local file = io.tmpfile()
  file:write(text)
  file:seek("set")
  local number, rest = file:read("*n"), file:read("*a")
  file:close()
  return number, rest
end

local operators = {}
for index, event in ipairs { "add", "sub", "mul", "div", "idiv", "mod", "unm", "band", "le" } do
  operators["__" .. event] = function(left) return type(left) == "table" and index or -index end
end

local function copy(original)
  local new = {}
  for key, value in pairs(original) do new[key] = value end
  return new
end

local globals = copy(_G)
globals.emit, globals.finish, globals.pause, globals.read_number = emit, finish, coroutine.yield, read_number
globals.new_model, globals.Number = Model.new, setmetatable({}, operators)
globals.drive, globals.digest, globals.samples = checksums.drive, checksums.digest, samples
globals.load = loadstring or load
function globals.try(...) emit(pcall(...)) end

local function load_in(environment, text, mode)
  if not setfenv then return load(text, "=program", mode, environment) end
  local program, problem = loadstring(text, "=program")
  return program and setfenv(program, environment), problem
end

local function execute(source)
  local environment = copy(globals)
  environment.math = copy(math)
  log = {}
  local program, problem = load_in(environment, source, "t")
  if program and arg[2] == "stripped" then
    program, problem = load_in(environment, string.dump(program, true), "b")
  end
  if program then
    emit(finish(coroutine.create(program), 1, nil, "three"))
  else
    -- Some large programs pass a limit that only 5.1 has, and must then get the same message.
    emit(problem:find("more than 60 upvalues") and "refused" or "invalid", problem)
  end
  io.write(table.concat(log, "|"), "\n")
  io.flush()
end

local lines
for line in io.lines(arg[1]) do
  if line:find("^%-%- program") then
    if lines then execute(table.concat(lines, "\n")) end
    lines = {}
  else
    lines[#lines + 1] = line
  end
end
execute(table.concat(lines, "\n"))
