case("a failed index names the variable", function()
  fails("return absent.x", "attempt to index a nil value (global 'absent')")
  fails("local n = 1 n.x = 1", "attempt to index a number value (local 'n')")
  fails("local u; (function() return u[1] end)()", "attempt to index a nil value (upvalue 'u')")
  fails("local t = { a = {} } t.a.b.c = 1", "attempt to index a nil value (field 'b')")
  fails("local t, k = {}, 'a' return t[k].x", "attempt to index a nil value (field '?')")
  fails("local o; o:method()", "attempt to index a nil value (local 'o')")
  fails("local _ENV = {} return a.b", "attempt to index a nil value (global 'a')")
  fails("return (function() end)().x", "attempt to index a nil value")
end)

case("a failed call names the function", function()
  fails("absent()", "attempt to call a nil value (global 'absent')")
  fails("return string.absent()", "attempt to call a nil value (field 'absent')")
  fails("('x'):absent()", "attempt to call a nil value (method 'absent')")
  fails("local f = {} f()", "attempt to call a table value (local 'f')")
  fails("for _ in 1 do end", by_dialect("attempt to call a number value (for iterator 'for iterator')", "attempt to call a number value"))
end)

case("a failed operator blames the wrong operand", function()
  fails("local a, b = 1, {} return a + b", "attempt to perform arithmetic on a table value (local 'b')")
  fails("return 2 * absent", "attempt to perform arithmetic on a nil value (global 'absent')")
  fails("local t = {} return -t.x", "attempt to perform arithmetic on a nil value (field 'x')")
  fails("local b = true return 1 << b", "attempt to perform bitwise operation on a boolean value (local 'b')")
  fails("local f = 1.5 return 1 & f", "number (local 'f') has no integer representation")
  fails("local t = {} return 'a' .. t .. 'b'", "attempt to concatenate a table value (local 't')")
  fails("return #absent", "attempt to get length of a nil value (global 'absent')")
end)

case("a value that may come from two places has no name", function()
  fails("return (absent or missing).x", "attempt to index a nil value")
end)

case("a failed comparison names both types in the order of less-than", function()
  fails("return 1 < 'x'", "attempt to compare number with string")
  fails("return absent > 1", "attempt to compare number with nil")
  fails("return {} <= {}", "attempt to compare two table values")
end)

case("__name is the type in messages", function()
  fails("return io.stdout + 1", "attempt to perform arithmetic on a FILE* value (field 'stdout')")
  fails("string.rep(setmetatable({}, { __name = 'Point' }))", "bad argument #1 to 'rep' (string expected, got Point)")
end)

case("a numeric for names the value that is not a number", function()
  for header, role in pairs { ["{}, 1"] = "initial value", ["1, {}"] = "limit", ["1, 2, {}"] = "step" } do
    fails("for i = " .. header .. " do end",
      by_dialect("bad 'for' " .. role .. " (number expected, got table)", "'for' " .. role .. " must be a number"))
  end
end)

case("a bad argument names the function as it was called", function()
  fails("local r = string.rep r()", "bad argument #1 to 'r' (string expected, got no value)")
  fails("('x'):rep({})", "bad argument #1 to 'rep' (number expected, got table)")
  fails("('x'):rep(1.5)", "bad argument #1 to 'rep' (number has no integer representation)")
  fails("local t = { rep = string.rep } t:rep(1)", "calling 'rep' on bad self (string expected, got table)")
  equal(error_of(string.rep), "bad argument #1 to 'string.rep' (string expected, got no value)")
  equal(error_of(setmetatable, 1), "bad argument #1 to 'setmetatable' (table expected, got number)")
end)

case("the line is that of the operator or the call", function()
  matches(error_of("local a = 1\n+\n{}"), "^input:2:")
  matches(error_of("local t = {}\nlocal x = 1\nreturn t\n.a\n.b"), "^input:5:")
  matches(error_of("\nabsent(\n1,\n2)"), "^input:2:")
  matches(error_of("\n\nfunction absent.f()\nend"), "^input:3:")
  matches(error_of(("\n"):rep(70000) .. "absent()"), "^input:70001:")
  matches(error_of(("x = nil "):rep(300) .. "\nabsent()"), "^input:2:")
end)

case("names survive in a function with many constants", function()
  local constants = {}
  for i = 1, 300 do constants[i] = i .. ".5" end
  local prefix = "local t = {" .. table.concat(constants, ",") .. "} "
  fails(prefix .. "absent()", "attempt to call a nil value (global 'absent')")
  fails(prefix .. "return t.absent.x", "attempt to index a nil value (field 'absent')")
end)
