-- The time and the peak memory of loading a large data file, for several forms of record.
-- Usage: lua data_files.lua [LUA...], where each LUA is a command to compare with this interpreter.
local count = 1000000

local function constructor(name, record) return {name, "return {\n", record .. ",\n", "}"} end
local forms = {
  constructor("keyed", "{id = #, name = 'n#', x = #.5, ok = true}"),
  constructor("nested", "{id = #, tags = {'a', 'b'}, at = {x = #, y = 2}}"),
  constructor("numbers", "{#, #.25, 3, 4}"),
  constructor("negative", "{-#, -#.25, x = -1}"),
  constructor("by name", "['k#'] = {#, 'text'}"),
  constructor("by number", "[#7] = 'v#'"),
  constructor("flat", "#.5"),
  {"listed calls", "local function V(x, y) return {x, y} end return {\n", "V(#, 1.5),\n", "}"},
  {"calls", "local t = {} local function Entry(e) t[rawlen(t) + 1] = e end\n", "Entry{id = #, name = 'n#'}\n", "return t"},
  {"statements", "local t = {}\n", "t[#] = {id = #, name = 'n#'}\n", "return t"},
}

local function write_form(path, head, record, tail)
  local file <close> = assert(io.open(path, "w"))
  file:write(head)
  for i = 1, count do file:write((record:gsub("#", i))) end
  file:write(tail)
end

local function measure(command, path)
  local script = ([[assert(next(dofile("%s")))
    print(os.clock(), io.open("/proc/self/status"):read("a"):match("VmHWM:%%s*(%%d+)"))]]):format(path)
  local output <close> = assert(io.popen(("%s -e '%s'"):format(command, script)))
  local seconds, kilobytes = output:read("n", "n")
  return assert(seconds, command .. " failed"), kilobytes / 1024
end

local path = os.tmpname()
local commands = {arg[-1], ...}
print(table.concat(commands, " | "))
for _, form in ipairs(forms) do
  write_form(path, table.unpack(form, 2))
  io.write(("%-14s"):format(form[1]))
  for _, command in ipairs(commands) do io.write(("%8.2f s %5.0f MB"):format(measure(command, path))) end
  print()
end
os.remove(path)
