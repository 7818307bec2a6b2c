-- marks: since-5.1
-- Where stock Lua is different on Windows.

local function contents(path, mode)
  local file = assert(io.open(path, mode))
  local bytes = file:read("*a")
  file:close()
  return bytes
end

case("modules are looked for beside the program, with backslashes", function()
  equal(package.config:sub(1, 9), "\\\n;\n?\n!\n-")
  matches(package.path, "%a:\\[^;!]*\\lua\\%?\\init%.lua;")
  matches(package.cpath, "%a:\\[^;!]*\\loadall%.dll")
  matches(error_of(require, "a.b"), "no file '%.\\a\\b%.lua'")
end)

case("a file is text unless its mode says otherwise", function()
  local path = temporary_file()
  local file = assert(io.open(path, "w"))
  file:write("one\ntwo\n")
  file:close()
  values(contents(path, "rb"), contents(path, "r")).are("one\r\ntwo\r\n", "one\ntwo\n")
end)

case("a chunk is loaded byte for byte", function()
  equal(dofile(temporary_file(string.dump(function() return "\r\n\26" end))), "\r\n\26")
  equal(dofile(temporary_file("\255\254" .. ("return 7\r\n"):gsub(".", "%0\0"))), 7)
end)

case("os.tmpname gives a free name in the temporary folder", function()
  local name = os.tmpname()
  equal(name:sub(1, #os.getenv("TEMP")), os.getenv("TEMP"))
  check(not io.open(name) and name ~= os.tmpname())
  local file = assert(io.tmpfile())
  file:write("a\nb")
  values(file:seek("cur"), file:seek("set"), file:read("*a")).are(3, 0, "a\nb")
  file:close()
end)

case("commands go to cmd.exe", "since-5.2", function()
  values(os.execute("exit 3")).are(nil, "exit", 3)
  local pipe = assert(io.popen("echo %OS%"))
  equal(pipe:read("*a"), "Windows_NT\n")
  values(pipe:close()).are(true, "exit", 0)
end)

case("a pipe may be binary", function()
  local pipe = assert(io.popen("echo a", "rb"))
  equal(pipe:read("*a"), "a\r\n")
  pipe:close()
end)

case("os.date has the system's conversions", "since-5.2", function()
  equal(os.date("!%#d.%#m.%Y", 86400), "2.1.1970")
  matches(error_of(os.date, "%F"), "invalid conversion specifier '%%F'")
end)

case("a long has 32 bits", "since-5.3", function()
  values(string.packsize("l"), string.packsize("T"), string.packsize("j")).are(4, 8, 8)
end)

case("a file may be longer than a long counts", function()
  local file = assert(io.open(temporary_file(), "rb"))
  equal(file:seek("set", 5000000000), 5000000000)
  file:close()
end)

case("a power is the nearest float, and has the special cases of C99", function()
  local function power(base, exponent) return base ^ exponent end
  values(10 ^ 45, power(10, 45), power(10, -45), power(10, 308), power(2, -1074)).are(1e45, 1e45, 1e-45, 1e308, 5e-324)
  values(power(1, 0 / 0), power(0 / 0, 0), power(-1, math.huge), power(0, -1), power(-2, 3)).are(1.0, 1.0, 1.0, math.huge, -8.0)
end)
