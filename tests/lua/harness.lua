-- Runs one test script and reports its cases as TAP: lua [--std 5.3] tests/lua/harness.lua FILE
-- It gives the script the globals below. docs/testing.md describes them and the marks.
local error, next, pcall, rawequal, select, tostring, type, xpcall =
  error, next, pcall, rawequal, select, tostring, type, xpcall
local format, load_text = string.format, loadstring or load
local math_type = math.type or function(value) return type(value) == "number" and "float" or nil end

local function pack(...)
  return { n = select("#", ...), ... }
end

local path = assert(arg[1], "usage: harness.lua FILE")
local is_stock = os.getenv("PERIGEE_TEST_ON_STOCK") == "1"
local is_stressed = (os.getenv("PERIGEE_STRESS") or "") ~= ""

lua51 = _VERSION == "Lua 5.1"
luajit = jit ~= nil  -- where `lua51` holds too
lua52 = _VERSION == "Lua 5.2"
lua54 = _VERSION >= "Lua 5.4"
lua55 = _VERSION >= "Lua 5.5"

-- Enough calls of a function, or turns of a loop of some size, for the JIT to compile it. Under stress that would take
-- too long, so run.py makes the JIT eager for the scripts that are about it.
hot = is_stressed and 40 or (os.getenv("PERIGEE_JIT") or ""):find("eager") and 1000 or 30000

function by_dialect(in_54, in_53)
  if lua54 then return in_54 end
  return in_53
end

function in_51_else(in_51, otherwise)
  if lua51 then return in_51 end
  return otherwise
end

local function show(value, depth)
  if type(value) == "string" then return format("%q", value:sub(1, 2000)) end
  if math_type(value) == "float" then return format("%.17g (float)", value) end
  if type(value) ~= "table" then return tostring(value) end
  if depth == 3 then return "{...}" end
  local parts = {}
  for key, item in next, value do
    if #parts == 30 then break end
    parts[#parts + 1] = format("[%s]=%s", show(key, 3), show(item, (depth or 0) + 1))
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

-- Tables compare by content. Integers differ from floats, -0.0 differs from 0.0, and NaN equals NaN.
local function alike(a, b)
  if math_type(a or 0) ~= math_type(b or 0) then return false end
  if type(a) == "number" and type(b) == "number" then
    return (a == b and 1 / a == 1 / b) or (a ~= a and b ~= b)
  end
  if rawequal(a, b) then return true end
  if type(a) ~= "table" or type(b) ~= "table" then return false end
  for key, item in next, a do
    if not alike(item, rawget(b, key)) then return false end
  end
  for key in next, b do
    if rawget(a, key) == nil then return false end
  end
  return true
end

local assertions = 0

local function compare(actual, expected)
  assertions = assertions + 1
  if not alike(actual, expected) then error(format("expected %s\n but got %s", show(expected), show(actual)), 3) end
end

function check(condition, message)
  assertions = assertions + 1
  if not condition then error(message or "the check failed", 2) end
end

function equal(actual, expected)
  compare(actual, expected)
end

-- values(f()).are(1, nil) also checks how many there are.
function values(...)
  local actual = pack(...)
  return { are = function(...) compare(actual, pack(...)) end }
end

function matches(text, pattern)
  assertions = assertions + 1
  if type(text) ~= "string" or not text:find(pattern) then error(format("%s lacks %q", show(text), pattern), 2) end
end

-- Runs source text as the chunk `input`.
function run(source, ...)
  return assert(load_text(source, "=input"))(...)
end

-- The error of a function, or of source text, whether it comes from compiling or from running.
function error_of(code, ...)
  if type(code) == "string" then
    local chunk, message = load_text(code, "=input")
    if not chunk then return message end
    code = chunk
  end
  local succeeded, problem = pcall(code, ...)
  if succeeded then error("expected an error", 2) end
  return problem
end

-- Checks the whole message, apart from the position before it.
function fails(code, expected)
  local message = error_of(code)
  compare(type(message) == "string" and message:gsub("^[^:\n]+:%d+: ", "") or message, expected)
end

local temporary_paths = {}

function temporary_file(content)
  local name = os.tmpname()
  temporary_paths[#temporary_paths + 1] = name
  local file = assert(io.open(name, "wb"))
  assert(file:write(content or ""))
  file:close()
  return name
end

local windows = package.config:sub(1, 1) == "\\"

-- Of a shell's prefixes, this takes only variables.
local function spawn_on_windows(source, variables)
  local command, index = { temporary_file(source), env = {}, stderr = "stdout" }, -1
  while arg[index] do
    if arg[index] ~= "--jit-log" then table.insert(command, 1, arg[index]) end
    index = index - 1
  end
  local rest = variables:gsub("([%w_]+)=(%S*) ", function(name, value) command.env[name] = value return "" end)
  assert(rest == "", "the case needs a Unix shell, and so the mark `posix`")
  local result = assert(require("perigee.process").run(command))
  return result.stdout:gsub("\r\n", "\n"), result.code
end

-- Runs source text in a new process of this interpreter. Returns its output and errors, and its exit code.
function spawn(source, shell_prefix)
  if windows then return spawn_on_windows(source, shell_prefix or "") end
  local words, index = { "'" .. temporary_file(source) .. "'" }, -1
  while arg[index] do
    if arg[index] ~= "--jit-log" then table.insert(words, 1, "'" .. arg[index]:gsub("'", [['\'']]) .. "'") end
    index = index - 1
  end
  local command = (shell_prefix or "") .. table.concat(words, " ") .. " 2>&1"
  if not lua51 then
    local pipe = assert(io.popen(command))
    return pipe:read("*a"), (select(3, pipe:close()))
  end
  -- Closing a pipe does not tell how the command ended.
  local pipe = assert(io.popen(command .. '; echo " $?"'))
  local output, code = pipe:read("*a"):match("^(.*) (%d+)\n$")
  pipe:close()
  return output, tonumber(code)
end

local mark_applies = {
  ["5.1"] = lua51, ["5.2"] = lua52, ["5.3"] = _VERSION == "Lua 5.3", ["5.4"] = lua54, ["5.5"] = lua55,
  ["since-5.1"] = true, ["since-5.2"] = not lua51, ["since-5.3"] = not (lua51 or lua52),
  ["pre-5.3"] = lua51 or lua52, ["pre-5.5"] = not lua55,
  luajit = luajit, ["not-luajit"] = not luajit,
  perigee = not is_stock, heavy = not is_stressed,
  unsanitized = os.getenv("PERIGEE_TEST_SANITIZED") ~= "1",
}

mark_applies.posix = not windows

local function applies(marks)
  local result = true
  for mark in marks:gmatch("%S+") do
    assert(mark_applies[mark] ~= nil, "unknown mark: " .. mark)
    result = result and mark_applies[mark]
  end
  return result
end

local stdout, cases, failures = io.stdout, 0, 0
stdout:setvbuf("line")

local function report(verdict, sentence, suffix)
  cases = cases + 1
  stdout:write(format("%s %d - %s%s\n", verdict, cases, sentence, suffix))
  stdout:flush() -- Windows cannot buffer by lines
end

local function with_traceback(problem)
  return debug.traceback(type(problem) == "string" and problem or show(problem), 2)
end

-- `body` may be what `load` gives for text that this dialect refuses, if the marks exclude it.
function case(sentence, marks, body)
  if type(marks) == "function" then marks, body = "", marks end
  if not applies(marks) then return report("ok", sentence, " # SKIP " .. marks) end
  assertions = 0
  local succeeded, problem = xpcall(body, with_traceback)
  debug.sethook()
  if succeeded and assertions > 0 then return report("ok", sentence, "") end
  failures = failures + 1
  report("not ok", sentence, "\n# " .. (succeeded and "the case asserts nothing" or tostring(problem)):gsub("\n", "\n# "))
end

local script = assert(io.open(path))
local file_marks = script:read("*l"):match("^%-%- marks: (.*)") or ""
local names_early_dialect = file_marks:find("5%.[12]") or file_marks:find("pre%-5%.3") or file_marks:find("luajit")
if not names_early_dialect then file_marks = "since-5.3 " .. file_marks end
script:close()
if applies(file_marks) then dofile(path) else report("ok", "the whole file", " # SKIP " .. file_marks) end

for _, name in ipairs(temporary_paths) do os.remove(name) end
stdout:write("1..", cases, "\n")
os.exit(failures == 0 and cases > 0 and 0 or 1, true)
