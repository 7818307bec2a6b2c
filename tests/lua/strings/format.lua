local format = string.format

case("integers take flags, a width and a precision", function()
  equal(format("%d|%5d|%-5d|%05d|%+d|% d|%.3d|%i", 1, 2, 3, -4, 5, 6, 7, 8.0), "1|    2|3    |-0004|+5| 6|007|8")
  equal(format("%x|%#X|%o|%x|%c%%", 255, 255, 8, -1, 65), "ff|0XFF|10|ffffffffffffffff|A%")
  fails("string.format('%d', 1.5)", "bad argument #2 to 'format' (number has no integer representation)")
end)

case("floats round as C's printf does", function()
  equal(format("%f|%.0f|%.0f|%.2f|%8.3f|%#.0f", 1, 0.5, 1.5, 2.675, -1 / 3, 2), "1.000000|0|2|2.67|  -0.333|2.")
  equal(format("%e|%.1E|%g|%g|%G|%.17g", 1234.5, 0.05, 1e5, 1e6, 1e-10, 0.1),
    "1.234500e+03|5.0E-02|100000|1e+06|1E-10|0.10000000000000001")
  equal(format("%a|%.1A|%5f|%05f", 1, 0.75, 1 / 0, -1 / 0), "0x1p+0|0X1.8P-1|  inf| -inf")
  equal(#format("%.99f", 1e308), 409)
end)

case("%s converts as tostring does, pads and cuts", function()
  local object = setmetatable({}, { __tostring = function() return "obj" end })
  equal(format("%s|%s|%5s|%-5s|%.2s|%s", nil, 1.0, object, true, "abc", "a\0b"), "nil|1.0|  obj|true |ab|a\0b")
  fails("string.format('%5s', 'a\\0')", "bad argument #2 to 'format' (string contains zeros)")
end)

case("%q writes a literal that reads back exactly", function()
  equal(format("%q", 'a"\\\n\r\0001\0'), '"a\\"\\\\\\\n\\13\\0001\\0"')
  for _, value in ipairs { "\1\2002\255", 0.1, -0.0, 1e308, 7, math.mininteger, true } do
    equal(run("return " .. format("%q", value)), value)
  end
  fails("string.format('%q', {})", "bad argument #2 to 'format' (value has no literal form)")
end)

case("%q writes infinities and NaN, and %p addresses", "5.4", function()
  equal(format("%q %q %q", 1 / 0, -1 / 0, 0 / 0), "1e9999 -1e9999 (0/0)")
  local t = {}
  values(format("table: %p", t), format("%p", 1)).are(tostring(t), "(null)")
end)

case("a wrong format is an error", function()
  fails("string.format('%d')", "bad argument #2 to 'format' (no value)")
  fails("string.format('%y', 1)", by_dialect("invalid conversion '%y' to 'format'", "invalid option '%y' to 'format'"))
  fails("string.format('%100d', 1)",
    by_dialect("invalid conversion specification: '%100d'", "invalid format (width or precision too long)"))
end)

case("very large and very small floats have all their digits right", function()
  equal(("%.17g %e %g"):format(1e200 / 3, 2^-1074, -1.5e-100), "3.3333333333333334e+199 4.940656e-324 -1.5e-100")
  equal(("%.0f"):format(2^100), "1267650600228229401496703205376")
  equal(("%.25f %.22E"):format(0.1, 0.1), "0.1000000000000000055511151 1.0000000000000000555112E-01")
  equal(("%012g|%+G|%.30g"):format(1e100, 1e-100, 0.5), "0000001e+100|+1E-100|0.5")
  equal(#("%.99f"):format(-1e308), 410)
  values(tostring(1e300), tostring(-2.5e-300), ("%5g"):format(1 / 0)).are("1e+300", "-2.5e-300", "  inf")
end)
