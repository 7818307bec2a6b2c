-- marks: pre-5.3
local function file_with(text) return assert(io.open(temporary_file(text), "r+")) end

-- These dialects leave a malformed number or date format to the C library. musl shows itself by its spelling.
local has_musl = select(2, io.open(("x"):rep(300))):find "Filename too long$"

case("a format of read needs its star", "not-luajit", function()
  fails(function() file_with "a":read "l" end, "bad argument #1 to 'read' (invalid option)")
  fails(function() file_with "a":read "*x" end, "bad argument #1 to 'read' (invalid format)")
  equal(pcall(io.stdin.read, file_with "a", "*L"), lua52)
  equal(file_with "a\nb":lines "*a" (), in_51_else("a", "a\nb"))
end)

case("numbers are read as scanf reads them, and written with 14 digits", function()
  local file = file_with "0x10 1e2 inf .5 9007199254740993 1e+x"
  values(file:read("*n", "*n", "*n", "*n")).are(16, 100, math.huge, 0.5)
  equal(file:read "*n" - 1, 2 ^ 53 - 1)
  equal({ file:read("*n", "*a") }, has_musl and {} or { 1, "x" })
  file = file_with ""
  equal(file:write(10 / 5, " ", 1 / 3, " ", 2 ^ 53, " ", -1 / math.huge, " ", 0.5 - 0.5), in_51_else(true, file))
  values(file:seek "set", file:read "*a").are(0, "2 0.33333333333333 9.007199254741e+15 -0 0")
end)

case("a line keeps what follows a zero byte", "perigee", function()
  values(file_with "a\0b\nc":read("*l", "*l")).are("a\0b", "c")
end)

case("5.1 leaves a mode to the C library, and blames the argument for a missing file", function()
  local name = temporary_file()
  if lua51 then
    equal(io.type(io.open(name, "rb+")), "file")
    values(io.open(name, "z")).are(nil, name .. ": Invalid argument", 22)
    fails("io.lines '/none/x'", "bad argument #1 to 'lines' (/none/x: No such file or directory)")
  else
    fails(function() io.open(name, "rbb") end, "bad argument #2 to 'open' (invalid mode)")
    fails("io.lines '/none/x'", "cannot open file '/none/x' (No such file or directory)")
  end
  values(io.popen("true", "z")).are(nil, "true: Invalid argument", 22)
end)

case("a closed file stays closed, and a standard one open", "not-luajit", function()
  local file = file_with "text"
  local lines = file:lines()
  values(file:close(), io.type(file), tostring(file)).are(true, "closed file", "file (closed)")
  fails(function() file:close() end, "attempt to use a closed file")
  fails(lines, "file is already closed")
  values(io.stderr:close()).are(nil, "cannot close standard file")
  equal(io.type(io.stderr), "file")
end)

case("5.2 refuses an offset with a fraction", function()
  if lua51 then return equal(file_with "abc":seek("set", 1.5), 1) end
  fails(function() file_with "abc":seek("set", 1.5) end, "bad argument #2 to 'seek' (not an integer in proper range)")
end)

case("a command's status is a raw number in 5.1", "not-luajit posix", function()
  equal({ os.execute "exit 3" }, in_51_else({ 768 }, { nil, "exit", 3 }))
  equal({ os.execute() }, in_51_else({ 1 }, { true }))
  equal({ io.popen "exit 3":close() }, in_51_else({ true }, { nil, "exit", 3 }))
  equal(select(2, os.rename("/none/x", "/none/y")), in_51_else("/none/x: ", "") .. "No such file or directory")
  equal(select(2, spawn "os.exit(true)"), in_51_else(1, 0))
end)

case("os.time truncates its fields, and leaves its table alone", function()
  local date = { year = 2000, month = 14, day = 1.5, hour = "noon" }
  equal(os.time(date), os.time { year = 2001, month = 2, day = 1 })
  equal(date, { year = 2000, month = 14, day = 1.5, hour = "noon" })
  fails("os.time { year = 2000, month = 1, day = 'first' }", "field 'day' missing in date table")
  values(os.difftime(5), os.difftime(5.9, 1.2)).are(5, 4)
end)

case("os.date gives nil for a time out of range, and checks its format only in 5.2", "posix", function()
  values(os.date("!%c", 2 ^ 60), os.date("!%d\0%d", 1.9)).are(nil, "01")
  if lua51 then return equal(os.date("!%Q %", 0), has_musl and " " or "%Q %") end
  fails("os.date '%Q'", "bad argument #1 to 'date' (invalid conversion specifier '%Q')")
end)
