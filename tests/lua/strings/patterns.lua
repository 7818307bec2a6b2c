-- marks: since-5.1
case("find gives positions and captures, from any start", "since-5.2", function()
  values(("hello"):find("l+")).are(3, 4)
  values(("hello"):find("(l)(o)", -2)).are(4, 5, "l", "o")
  values(("hello"):find("", 6)).are(6, 5)
  values(("hello"):find("", 7)).are(nil)
  values(("a.b\0%"):find(".b\0%", 1, true)).are(2, 5)
end)

case("classes have the sizes of the C locale, and capitals are their complements", "since-5.2", function()
  local all = ""
  for code = 0, 255 do all = all .. string.char(code) end
  for class, size in pairs { a = 52, c = 33, d = 10, g = 94, l = 26, p = 32, s = 6, u = 26, w = 62, x = 22 } do
    values(#all:gsub("%" .. class:upper(), ""), #all:gsub("[%" .. class .. "]", "")).are(size, 256 - size)
  end
end)

case("sets hold ranges, escapes and leading brackets", function()
  values(("x]-y"):match("[]-]+"), ("a^b"):match("[b^]+"), ("abc1"):match("[^a-c]"), ("a%]"):match("[%%%]]+"))
    .are("]-", "^b", "1", "%]")
end)

case("repetitions are greedy or lazy, and backtrack", function()
  values(("<a><b>"):match("<.*>"), ("<a><b>"):match("<.->"), ("aaab"):match("a+ab"), ("ab"):match("a?ab"))
    .are("<a><b>", "<a>", "aaab", "ab")
end)

case("anchors count only at the pattern's ends", function()
  values(("ab"):match("^b"), ("ab"):match("^b", 2), ("a$b^"):match("a$b^$"), ("ab"):match("a$")).are(nil, "b", "a$b^", nil)
end)

case("captures nest, give positions and can be matched again", function()
  values(("key=val"):match("((%w+)=())")).are("key=", "key", 5)
  values(([[say "it's" ok]]):match("(['\"])(.-)%1")).are('"', "it's")
end)

case("balances and frontiers match", "since-5.2", function()
  values(("f(a(b)c) )"):match("%b()"), ("(("):match("%b()"), ("|a|b|"):match("%b||")).are("(a(b)c)", nil, "|a|")
  values(("THE (quick) fox"):gsub("%f[%w]%w", "_")).are("_HE (_uick) _ox", 3)
  values(("ab"):find("%f[\0]")).are(3, 2)
end)

case("gmatch does not match empty right after a match", "since-5.3", function()
  local found = {}
  for word, position in ("ab,,c"):gmatch("(%a*)()") do found[#found + 1] = word .. position end
  equal(found, { "ab3", "4", "c6" })
  values(("abc"):gsub("%w*", "x")).are("x", 1)
  values(("ab"):gsub("", "-")).are("-a-b-", 3)
end)

case("gsub replaces by template, table or function, up to a count", function()
  values(("a=1 b=2"):gsub("(%w)=(%w)", "%2%%%1[%0]")).are("1%a[a=1] 2%b[b=2]", 2)
  values(("abc"):gsub(".", { a = 1, b = false })).are("1bc", 3)
  values(("abc"):gsub("()(.)", function(at, c) if at ~= 2 then return c:upper() end end)).are("AbC", 3)
  values(("aaa"):gsub("a", "%1%1", 2)).are("aaaaa", 2)
  values(("aaa"):gsub("^a", "b")).are("baa", 1)
end)

case("a malformed pattern is an error once matching reaches the fault", "since-5.2", function()
  for pattern, message in pairs {
    ["%"] = "malformed pattern (ends with '%')", ["[a"] = "malformed pattern (missing ']')",
    ["(a"] = "unfinished capture", ["a)"] = "invalid pattern capture", ["%1"] = "invalid capture index %1",
    ["%f"] = "missing '[' after '%f' in pattern", ["%b("] = "malformed pattern (missing arguments to '%b')",
    [("()"):rep(33)] = "too many captures",
  } do
    equal(error_of(string.match, "a", pattern), message)
  end
  equal(("a"):match("b[a"), nil)
end)

case("a wrong replacement is an error", "since-5.3", function()
  matches(error_of("string.gsub('a', 'a', '%2')"), "invalid capture index %%2")
  fails("string.gsub('a', 'a', '%x')", "invalid use of '%' in replacement string")
  fails("string.gsub('a', 'a', { a = {} })", "invalid replacement value (a table)")
end)
