-- Expressions of a wanted kind. They raise no error, and their values depend on no address, table order or NaN's sign.
local literals = require "generators.literals"
local random = require "generators.random"

local chance, pick = random.chance, random.pick
local expressions = {}

-- In a form, $kind is an expression of that kind, @kind a variable, and <a b c> one of those words.
-- A conditional operand ends in a variable, because Lua 5.4.4 miscompiles `1 | (x and 2 or 3)`.
local forms = {
  int = random.weighted {
    8, "($int <+ - * + -> $int)", 3, "($int <& | ~> $int)", 2, "($int <// %> ($int | 1))",
    2, "($int <// %> <2 3 8 10 (-4) (-1)>)", 1, "($int >> $int)", 1, "(<1 5 (-1)> <SHL SHR> $int)",
    1, "($int <SHL SHR> <1 7 32 63 64 (-3)>)", 1, "(<- ~> $int)", 2, "($bool and $int or @int)", 1, "(#@list)", 1, "(#$str)",
    2, "@list[$int % #@@ + 1]", 6, "$call", 2, "@record:get($int)", 2, "note($int)", 1, "pause($int)",
    1, "(math.tointeger($num) or @int)", 1, "math.<min max>($int, $int)", 1, "math.abs($int)",
    1, "select('#', $values)", 1, "($str:byte($int) or @int)", 1, "(function() @!int = $int return $int end)()",
  },
  num = random.weighted {
    8, "($num <+ - * /> $num)", 2, "($num <// %> $float)", 1, "($num ^ <2 3 0.5 (-1)>)", 1, "(- $num)", 3, "$int",
    2, "math.<floor ceil abs sqrt>($num)", 1, "math.<min max>($num, $num)", 1, "($bool and $num or @num)",
  },
  str = random.weighted {
    3, "($str .. $str)", 2, "($str .. $int .. $str)", 2, "$str:sub($int, $int)", 1, "$str:<upper reverse>()",
    1, "type($any)", 1, "tostring($int)", 1, "math.type($num)", 1, "('%5d:%x'):format($int, $int)",
  },
  bool = random.weighted {
    5, "($int <LT <= GT GE == ~=> $int)", 4, "($num <LT <= GT GE == ~=> $num)", 1, "($str <LT <= == ~=> $str)",
    2, "($any <== ~=> $any)", 2, "(not $any)", 4, "($bool <and or> $bool)", 2, "(not $bool)",
  },
  any = random.weighted {
    3, "$int", 2, "$num", 2, "$str", 2, "$bool", 3, "($any <and or> $any)", 2, "@map[$key]", 1, "@map.<a b x>",
    1, "($many)", 1, "@record.<x w absent>",
  },
}

local spelled = { SHL = "<<", SHR = ">>", LT = "<", GT = ">", GE = ">=" }

local leaves = {
  int = function(program)
    return chance(30) and literals.integer() or expressions.place(program, "int", true)
  end,
  num = function(program)
    return chance(60) and program:variable("num").name or chance(70) and literals.float() or literals.integer()
  end,
  str = function(program) return chance(60) and program:variable("str").name or "(" .. literals.string() .. ")" end,
  bool = function(program) return "(" .. program:variable("int").name .. " % 3 == " .. random.integer(0, 2) .. ")" end,
  any = function(program) return chance(70) and program:variable("any").name or pick { "nil", "false", "true", "1" } end,
}

local special = {}

function special.float()
  return literals.float()
end

function special.key(program, depth)
  if chance(40) then return pick { '"a"', '"b"', '"x"', "1", "2", "2.0", "2.5", "true", "0", "2^53" } end
  return expressions.fill(program, pick { "$int % 8", "$int % 40 + 1", '"k" .. $int % 50', "$int", "$int % 8 / 2" }, depth)
end

function special.call(program, depth)
  local callee = program:variable("func")
  if not program:afford(callee.cost) then return leaves.int(program) end
  return expressions.fill(program, callee.name .. pick { "($int, $int)", "($int, $int)", "($int, $int, $values)" }, depth)
end

-- An expression with any number of values.
function special.many(program, depth)
  if program.frame.has_varargs and chance(50) then return pick { "...", "...", "select(2, 0, ...)", "select(-1, 0, ...)" } end
  local callee = program:variable("multi")
  if depth <= 0 or not program:afford(callee.cost) then
    return ("table.unpack(%s, 1, %d)"):format(program:variable("list").name, random.integer(0, 4))
  end
  return callee.name .. "(" .. special.values(program, depth - 1) .. ")"
end

function special.values(program, depth)
  return random.several(1, 3, function()
    return chance(30) and special.many(program, depth) or expressions.of(program, "any", depth - 1)
  end, ", ")
end

function expressions.of(program, kind, depth)
  if special[kind] then return special[kind](program, depth) end
  if depth <= 0 or chance(20) then return leaves[kind](program) end
  local form = pick(forms[kind])
  if form:find("^%(function") then
    local had_varargs = program.frame.has_varargs
    program.frame.has_varargs = false
    local text = expressions.fill(program, form, depth - 1)
    program.frame.has_varargs = had_varargs
    return text
  end
  return expressions.fill(program, form, depth - 1)
end

local function choose_word(words)
  local list = {}
  for word in words:gmatch("%S+") do list[#list + 1] = word end
  local word = pick(list)
  return spelled[word] or word
end

-- Replaces each <a b c> with one of its words.
function expressions.choose(form)
  return (form:gsub("<(%S[^>]*)>", choose_word))
end

-- Fills in a form. @!kind is a variable that may be assigned, and @@ repeats the last variable.
function expressions.fill(program, form, depth)
  local last
  return (expressions.choose(form):gsub("([$@])([!@]?)(%l*)", function(sigil, mark, kind)
    if sigil == "$" then return expressions.of(program, kind, depth or 2) end
    if mark ~= "@" then last = program:variable(kind, mark == "!").name end
    return last
  end))
end

-- Somewhere that holds a value of this kind: a local, an upvalue, a global, a field or an item.
function expressions.place(program, kind, only_to_read)
  if kind == "int" and chance(30) then
    if chance(50) then return program:variable("record").name .. pick { ".x", ".y", ".z" } end
    local index = chance(60) and random.integer(1, 3) or program:variable("int").name .. " % 3 + 1"
    return program:variable("list").name .. "[" .. index .. "]"
  end
  return program:variable(kind, not only_to_read).name
end

local new_values = {
  str = { "$str:sub(-60)" },
  int = { "$int", "$int", "$int", "$bool and 1 or 2" },
  list = { "{ $int, $int, $int }", "{ $int, 2, 3, $int, 5 }", "{ [3] = $int, [2] = 2, [1] = $int }", "@list" },
  record = {
    "setmetatable({ x = $int, y = $int, z = 0 }, <Base Derived>)", "setmetatable({ z = $int, x = 1 }, <Base Derived>)",
    "setmetatable({}, <Base Derived>)", "@record",
  },
  map = { "{}", "{ a = $any, b = $any }", "{ $values }", "{ x = $any, $any, [2.5] = $any }", "@map" },
}

-- A value to store. A string is cut, so that no loop makes it grow without end.
function expressions.value(program, kind)
  return expressions.fill(program, new_values[kind] and pick(new_values[kind]) or "$" .. kind, random.integer(1, 3))
end

return expressions
