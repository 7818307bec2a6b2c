-- marks: heavy
local function numbered(count, template, separator)
  local parts = {}
  for i = 1, count do parts[i] = template:gsub("#", i) end
  return table.concat(parts, separator or " ")
end

case("long flat chains compile", function()
  equal(run("local a = 1 return a" .. ("+a"):rep(999999)), 1000000)
  equal(run("local x = ... if x == 0 then " .. numbered(5000, "elseif x == # then return #") .. " end", 5000), 5000)
  equal(run("local o = { n = 0 } function o:m() self.n = self.n + 1 return self end return o" .. (":m()"):rep(50000) .. ".n"), 50000)
  equal(run("local t = {} t.t = t return t == t" .. (".t"):rep(50000)), true)
  equal(run("local no = false return " .. ("no or "):rep(5000) .. "1"), 1)
end)

case("syntax nests 150 deep, and far deeper is an error", function()
  for _, form in ipairs {
    { "return ", "(", "1", ")" }, { "return ", "{", "", "}" }, { "", "do ", "", " end" }, { "return ", "not ", "1", "" },
    { "return ", "1 ^ ", "1", "" }, { "local s = '' return ", "s .. ", "s", "" }, { "", "while x do ", "", " end" },
  } do
    local function nested(depth) return load(form[1] .. form[2]:rep(depth) .. form[3] .. form[4]:rep(depth)) end
    check(nested(150), form[2])
    equal(nested(100000), nil)
  end
end)

case("a function has 200 locals", function()
  equal(run(numbered(200, "local v# = #") .. " return v1 + v200"), 201)
  matches(error_of(numbered(201, "local v#")), "too many local variables %(limit is 200%) in main function")
end)

case("a function has 255 upvalues", function()
  local function with(count)
    return numbered(150, "local a# = 1") .. " return function() " .. numbered(count - 150, "local b# = 1") ..
      " return function() return " .. numbered(150, "a#", "+") .. "+" .. numbered(count - 150, "b#", "+") .. " end end"
  end
  equal(run(with(255))()(), 255)
  matches(error_of(with(256)), "too many upvalues %(limit is 255%)")
end)

case("a call has 240 arguments, and one that needs too many registers is an error", "pre-5.5", function()
  equal(run("return select('#', " .. numbered(240, "#", ",") .. ")"), 240)
  matches(error_of("print(" .. numbered(300, "#", ",") .. ")"), "function or expression needs too many registers")
end)

case("a data file has more constants than an instruction can name", function()
  local t = run("local t = {" .. numbered(270000, "#.5", ",") .. "} t.last = t[270000] + 0.25 return t")
  values(#t, t[1], t.last).are(270000, 1.5, 270000.75)
end)

case("a chunk has 70,000 functions, and a loop has a long body", function()
  equal(run("return {" .. numbered(70000, "function() return # end", ",") .. "}")[70000](), 70000)
  equal(run("local n = 0 for _ = 1, 2 do " .. ("n = n + 1 "):rep(40000) .. "end return n"), 80000)
end)

case("names, strings and comments may be megabytes long", function()
  local long = ("x"):rep(1 << 20)
  equal(#run(("local %s = '%s' --%s\nreturn %s"):format(long, long, long, long)), 1 << 20)
end)
