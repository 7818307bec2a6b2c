-- marks: since-5.2
case("date formats a time, or splits it into fields", "posix", function()
  equal(os.date("!%Y-%m-%d %H:%M:%S %a %j %% %Ey", 1e9), "2001-09-09 01:46:40 Sun 252 % 01")
  equal(os.date("!*t", 86400), { year = 1970, month = 1, day = 2, hour = 0, min = 0, sec = 0, wday = 6, yday = 2, isdst = false })
  fails("os.date('%Q')", "bad argument #1 to 'date' (invalid conversion specifier '%Q')")
end)

case("time reverses date and normalises its fields", "since-5.3", function()
  equal(os.time(os.date("*t", 1000000000)), 1000000000)
  local fields = { year = 2023, month = 14, day = 30 }
  os.time(fields)
  values(fields.year, fields.month, fields.day, fields.hour).are(2024, 3, 1, 12)
  fails("os.time { year = 2000, month = 1 }", "field 'day' missing in date table")
  fails("os.time { year = 2000, month = 1, day = 1.5 }", "field 'day' is not an integer")
end)

case("time is an integer, and clock and difftime are floats", "since-5.3", function()
  values(math.type(os.time()), math.type(os.clock()), os.difftime(10, 4)).are("integer", "float", 6.0)
end)

case("files can be renamed and removed", "posix", function()
  local name = os.tmpname()
  values(os.rename(name, name .. ".new"), os.remove(name .. ".new")).are(true, true)
  values(os.remove(name)).are(nil, name .. ": No such file or directory", 2)
  equal(select(3, os.rename(name, name .. ".new")), 2)
end)

case("execute reports the exit code or the signal", "posix", function()
  values(os.execute()).are(true)
  values(os.execute("true")).are(true, "exit", 0)
  values(os.execute("exit 7")).are(nil, "exit", 7)
  values(os.execute("kill -TERM $$")).are(nil, "signal", 15)
end)

case("getenv reads the environment", function()
  values(spawn("print(os.getenv('GIVEN'), os.getenv('NOT GIVEN'))", "GIVEN=yes ")).are("yes\tnil\n", 0)
end)

case("exit gives its code, and closes the state only on request", function()
  local prefix = "kept = setmetatable({}, { __gc = function() io.write('closed') end }) "
  values(spawn(prefix .. "os.exit(5)")).are("", 5)
  values(spawn(prefix .. "os.exit(false, true)")).are("closed", 1)
  values(spawn(prefix .. "coroutine.wrap(pcall)(os.exit, true, true)")).are("closed", 0)
end)

case("the locale starts as C, and an unknown one is refused", function()
  values(os.setlocale(), os.setlocale("C", "numeric"), os.setlocale("no such locale")).are("C", "C", nil)
end)
