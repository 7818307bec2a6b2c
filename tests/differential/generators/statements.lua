-- Statements, weighted toward what an implementation is likely to get wrong.
local expressions = require "generators.expressions"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick
local statements = {}
local write = {}

local kinds = random.weighted { 6, "int", 3, "num", 1, "str", 2, "any", 1, "list", 2, "record", 1, "map" }

local function fill(program, form)
  program:line("%s", expressions.fill(program, form))
end

local function one_of(cost, forms)
  return function(program)
    if program:afford(cost) then fill(program, pick(forms)) end
  end
end

function write.declaration(program)
  local kind, name = pick(kinds), program:name("v")
  local shadowed = program:variable(kind)
  if chance(10) then name = shadowed.name end
  local is_constant = program.is_54 and name ~= shadowed.name and chance(15)
  program:line("local %s%s = %s", name, is_constant and " <const>" or "", expressions.value(program, kind))
  if name ~= shadowed.name then program:declare(name, kind, { is_constant = is_constant }) end
end

function write.adjusted_declaration(program)
  local values = expressions.fill(program, "$values")
  program:line("local %s = %s", random.several(1, 3, function()
    return program:declare(program:name("v"), "any").name
  end, ", "), values)
end

function write.assignment(program)
  local kind = pick(kinds)
  program:line("%s = %s", expressions.place(program, kind), expressions.value(program, kind))
end

function write.multiple_assignment(program)
  local places, values = {}, {}
  for i = 1, integer(2, 4) do
    local kind = pick(kinds)
    places[i] = expressions.place(program, kind)
    values[i] = chance(50) and expressions.place(program, kind, true) or expressions.value(program, kind)
  end
  if chance(30) then
    places[#places + 1] = expressions.fill(program, "@!any, @!any")
    values[#values + 1] = expressions.fill(program, "$many")
  end
  program:line("%s = %s", table.concat(places, ", "), table.concat(values, ", "))
end

function write.swap(program)
  local kind = pick(kinds)
  local a, b = expressions.place(program, kind), expressions.place(program, kind)
  program:line("%s, %s = %s, %s", a, b, b, a)
end

write.conflicting_assignment = one_of(1, {
  "@!int, list[@@ % 3 + 1] = $int, @@", "@!record.x, @@ = $int, @record", "@!list, @@[1] = @list, $int",
  "map[@!int], @@ = $any, $int % 9",
})

write.accumulation = one_of(1, { "sum = sum * 31 + $int", "@!int = @@ + $int", "@!num = @@ <+ *> $num", "total = total + $num" })

write.output = one_of(20, { "emit($values)", "emit($int, $num)", "emit($str, $bool)", "emit(@record, @list)", "emit(@map)" })

write.operation_that_may_fail = one_of(20, {
  "try(function() return @any <+ - * / // % ^ & SHL .. LT GE> @any end)", "try(function() return @int <// %> @int end)",
  "try(function() return @num <| ~ SHR> @int end)", "try(function() return <- # ~> @any end)",
  "try(function() return @map.<a b x><.y () :m() ..1 +1> end)", "try(function() @map[@num] = 1 end)",
})

write.table_change = one_of(3, {
  "@map[$key] = $any", "@map[$key] = $any", "@map[$key] = nil", "@map.<a b x> = $any", "rawset(@map, $key, $any)",
  "do local item = $int; @list[#@@ + 1] = item end",  -- the expression may shorten the list
  "table.insert(@list, $int)", "if #@list > 3 then @@[#@@] = nil end",
  "if #@list > 3 then sum = sum + table.remove(@@) end", "@record.<x y z w> = nil", "@record.w = $any",
  "@record['f' .. $int % 70] = 1",
})

write.bulk_table_change = one_of(60, {
  "for i = <1 2 30>, <4 33 70> do @map[<i -i i*i i/2 'k'..i>] = <i i nil> end", "for i = <5 40>, 1, -1 do @map[i] = i end",
  "for k in pairs(@map) do @@[k] = nil end", "for k, v in pairs(@map) do if v ~= 1 then @@[k] = <nil 0 k> end end",
  "for k, v in next, @map do if math.type(v) == 'integer' then sum = sum + v end end",
  "for i, v in ipairs(@list) do sum = sum + i * v end", "table.sort(@list)", "table.insert(@list, 2, sum)",
  "for i = 1, 70 do <Base Derived @record>['f' .. i] = i end",
})

write.metatable_change = one_of(1, {
  "setmetatable(@record, <Base Derived>)", "<Base Derived>.<x y z> = $int", "Derived.<x y z get> = nil",
  "function <Base Derived>:get(n) return self.<x y z> <+ - ~> n end", "@record.get = function(_, n) return n // 2 end",
  "Derived.__index = <Base Derived>", "Derived.__index = function(_, key) return Base[key] end",
  "Base.__newindex = function(t, key, value) sum = sum + 1 rawset(t, key, value) end", "Base.__newindex = nil",
  "setmetatable(@map, { __index = { a = $any, $any } })", "setmetatable(@map, nil)",
  "math.abs = function(x) return x end", "collectgarbage('step')",
})

function write.branch(program)
  fill(program, "if <$bool $bool $any> then")
  statements.block(program, 1, 3)
  while chance(25) do
    fill(program, "elseif $bool then")
    statements.block(program, 1, 2)
  end
  if chance(50) then
    program:line("else")
    statements.block(program, 1, 2)
  end
  program:line("end")
end

-- $n is the counter, $t the number of turns and $l the label for `continue`.
local loop_forms = random.weighted {
  5, { "for $n = 1, $t do", "::$l:: end" },
  1, { "for $n = $t, 1, -1 do", "::$l:: end" },
  1, { "for $n in count, $t, 0 do", "::$l:: end" },
  1, { "for $n in coroutine.wrap(function() for i = 1, $t do coroutine.yield(i) end end) do", "::$l:: end" },
  1, { "for half = 0.5, $t / 2, 0.5 do local $n = math.floor(half * 2)", "::$l:: end" },
  2, { "do local $n = 0 while $n < $t do $n = $n + 1", "::$l:: end end" },
  1, { "do local $n = 0 repeat $n = $n + 1 local function done() return $n >= $t end", "until done() end" },
  1, { "do local $n = 0 ::$l:: if $n < $t then $n = $n + 1", "goto $l end end", has_no_break = true },
}

local function write_loop(program, turns, body)
  local form, words = pick(loop_forms), { n = program:name("n"), t = turns, l = program:name("next") }
  local loops, exit = program.frame.loops, program:name("exit")
  local exits = { "goto " .. exit }
  if not form.has_no_break then exits[#exits + 1] = "break" end
  if form[2]:find("$l", 1, true) then exits[#exits + 1] = "goto " .. words.l end
  -- A `goto` to a label at the end of a block makes Lua 5.4.4 close only what lies above that block's own variables,
  -- even those that it skipped. So there, the body is a block of its own.
  local is_wrapped = program.is_54 and form[2]:find("^::")
  program:line("do %s%s", form[1]:gsub("%$(%l)", words), is_wrapped and " do" or "")
  loops[#loops + 1] = { counter = words.n, turns = turns, exits = exits }
  program:nested(turns, function()
    program:declare(words.n, "int", { is_constant = true })
    body(words.n)
  end)
  loops[#loops] = nil
  program:line("%s%s ::%s:: end", is_wrapped and "end " or "", form[2]:gsub("%$(%l)", words), exit)
end

function write.short_loop(program)
  if program:afford(12) then write_loop(program, integer(1, 4), function() statements.sequence(program, 1, 4) end) end
end

local function hot_turns(program)
  local turns = pick { 60, 150, 300, 1100 }
  return program.turns == 1 and program.frame.spent + turns * 8 < program.frame.budget and turns
end

-- Near its end, a hot loop does once what it never did before.
function write.hot_loop(program)
  local turns = hot_turns(program)
  if not turns then return end
  write_loop(program, turns, function(counter)
    statements.sequence(program, 1, 3)
    program:line("if %s == %d then", counter, turns - integer(0, 20))
    program:nested(1 / turns, function()
      for _ = 1, integer(1, 3) do
        write[pick { "metatable_change", "bulk_table_change", "new_type", "new_callee", "assignment", "output" }](program)
      end
    end)
    program:line("end")
    write.accumulation(program)
    statements.sequence(program, 0, 2)
  end)
end

write.new_type = one_of(1, { "@!num = $float", "@!num = $int", "@!num = @@ + 0.0", "@!any = <$str $num nil>", "total = 0" })

-- A function is replaced only by one that calls nothing, so no recursion comes of it.
write.new_callee = one_of(1, { "@func = function(a, b) return a <+ - * &> <a b 3> end" })

-- The operand of a hot operation becomes anything at all, which may end the loop with an error.
function write.unstable_loop(program)
  local turns = hot_turns(program)
  if not turns or not program:afford(turns * 2) then return end
  program:line("%s", expressions.fill(program, ([[try(function() local a, b, r = <1 7 2.5>, <3 0.5 (-2)> for i = 1, %d do ]]
    .. [[if i == %d then <a b> = <@any @num @str Number Number {}> end ]]
    .. [[r = <a+b a-i b*a a//b i%%b a/b -a a&i a==b a<=b i<=a math.floor(a)> end return r end)]]):format(turns, turns - 2)))
end

function write.exit(program)
  local loops = program.frame.loops
  if #loops == 0 then return end
  local loop = pick(loops)
  local exit = pick(loop.exits)
  if exit == "break" and loop ~= loops[#loops] then exit = loop.exits[1] end
  fill(program, ("if %s > %d and $bool then %s end"):format(loop.counter, loop.turns * 3 // 4, exit))
end

write.capture = one_of(2, {
  "saved[$int % 8 + 1] = function() return @int, @any end", "saved[$int % 8 + 1] = function() @!int = @@ + 1 return @@ end",
})

function write.early_end(program)
  local ending = program.frame.ending
  if ending then fill(program, "if $bool then " .. pick(ending) .. " end") end
end

local function write_function(program, kind, parameters, ending)
  if program.turns > 4 then return end
  local name = program:name("f")
  local a, b = program:name("a"), program:name("b")
  program:line("%sfunction %s(%s)", chance(75) and "local " or "", name, parameters:format(a, b))
  local cost = program:in_function({ budget = pick { 8, 8, 30, 2500 }, has_varargs = kind == "multi", ending = ending }, function()
    program:declare(a, kind == "func" and "int" or "any")
    if kind == "func" then program:declare(b, "int") end
    statements.sequence(program, 0, 4)
    fill(program, "do " .. pick(ending) .. " end")
  end)
  program:line("end")
  program:declare(name, kind, { cost = cost })
end

function write.function_of_integers(program)
  write_function(program, "func", "%s, %s", { "return $int", "return $int", "return $call" })
end

function write.function_of_anything(program)
  write_function(program, "multi", "%s, ...", { "return $values", "return $many", "return $any, ...", "return" })
end

function write.recursion(program)
  if not program:afford(40) then return end
  fill(program, "do local function down(n, a) if n < 1 then return a end " ..
    pick { "return down(n - 1, a * 3 + @int)", "return down(n - 4, a + 1) - down(n - 5, n)", "return n ~ down(n - 1, a)" } ..
    " end sum = sum + down(<3 12 20>, $int) end")
end

function write.protected_block(program)
  if not program:afford(10) then return end
  local opening = pick {
    { "pcall(function(...)", "end, $values" }, { "xpcall(function(...)", "end, function(e) return { e } end, $values" },
    { "finish(coroutine.create(function(...)", "end), $values" },
  }
  program:line("%s(%s", program.turns > 4 and "tally" or "emit", opening[1])
  local frame = {
    budget = (program.frame.budget - program.frame.spent) / program.turns / 2, has_varargs = true,
    ending = { "error($any)", "error({ $int })", "error($str, <0 1>)", "return $values", "local _ = absent.field" },
  }
  program:afford(program:in_function(frame, function()
    statements.sequence(program, 1, 3)
    write.early_end(program)
    statements.sequence(program, 0, 1)
  end))
  fill(program, opening[2] .. "))")
end

function write.closing_variable(program)
  if program.is_54 and program:afford(5) then
    program:line("local %s <close> = closer(%d)", program:name("c"), integer(1, 99))
  end
end

local simple = {
  6, "declaration", 2, "adjusted_declaration", 5, "assignment", 4, "multiple_assignment", 2, "swap",
  1, "conflicting_assignment", 5, "accumulation", 4, "output", 2, "operation_that_may_fail", 5, "table_change",
  1, "bulk_table_change", 1, "metatable_change", 1, "unstable_loop", 3, "exit", 3, "capture", 1, "early_end",
  1, "recursion", 1, "closing_variable",
}
local compound = {
  4, "branch", 3, "short_loop", 3, "hot_loop", 3, "function_of_integers", 2, "function_of_anything", 2, "protected_block",
}
simple, compound = random.weighted(simple), random.weighted(compound)

function statements.sequence(program, low, high)
  for _ = 1, integer(low, high) do
    if not program:afford(1) then return end
    write[pick(chance(45 - 12 * program.depth) and compound or simple)](program)
  end
end

function statements.block(program, low, high)
  program:nested(1, function() statements.sequence(program, low, high) end)
end

statements.hot_loop = write.hot_loop

return statements
