-- programs.lua FIRST COUNT [show]: generates that many programs from their seeds, runs each, and prints what it leaves.
--
-- A program is a hot loop over one block of memory, which it sees through pointers of many types. At some iterations
-- it changes what compiled code may have taken for granted.
dofile((arg[0]:gsub("programs", "prelude")))

local seed
local function below(limit)
  seed = seed * 16807 % 2147483647
  return math.floor(seed / 7) % limit
end
local function pick(list) return list[below(#list) + 1] end

local whole_types = { "int8_t", "uint8_t", "int16_t", "uint16_t", "int32_t", "uint32_t" }
local rules = {
  index = { "0", "1", "2", "3", "i % 4", "(i + 1) % 4", "i % 3 + 1" },
  turn = { "3", "40", "41", "90", "150" },
  period = { "2", "3", "7", "50" },
  small = { "1", "2", "3", "7", "8", "13", "31", "32", "40", "255" },
  whole_type = whole_types,
  n = { "n1", "n2", "n3" },
  w = { "w1", "w2" },
  v = { "v1", "v2" },
  -- Places that are read as small integers.
  place = { "a[<index>]", "b[<index>]", "c[<index>]", "p[<index>]", "bytes[<index> + <small> % 9]", "bits[<index>].low",
            "bits.middle", "bits[1].high", "tight[<index>].second", "tight.third", "over[<index>].halves[i % 2]",
            "over.bytes[<index>]", "nest.grid[i % 2][<index> % 3]", "nest.over.bytes[<index>]", "m.tag", "m.count",
            "m.port", "ffi.cast('<whole_type> *', bytes + <small> % 9)[<index>]", "own[<index>]" },
  number = { "<place>", "<place>", "<place>", "<n>", "i", "<small>", "-<small>", "0.75", "tame(<number> + <number>)",
             "tame(<number> * <number>)", "tame(singles[<index>])", "tame(doubles[<index>])", "tame(<v>.x)",
             "tame(<v>:sum())", "tame(m.weight)", "tame(tonumber(<word>))", "tonumber(ffi.cast('<whole_type>', <number>))",
             "(p - ffi.cast(ffi.typeof(p), bytes))", "C.abs(<place> % 1000)", "tame(C.ldexp(<number>, 2))",
             "(<test> and 1 or 2)", "ffi.string(bytes + 1, 4):byte(i % 4 + 1)", "made(<number>).value" },
  word = { "<w>", "<w>", "box(words[<index>])", "box(over.whole)", "box(bits.wide)", "box(<number>)",
           "box(<word> + <number>)", "box(<word> * <word>)", "box(<word> - <word>)", "box(<word> / <small>)",
           "box(<word> % <small>)", "box(<word> / <word>)", "box(-<word>)", "(<w> + <small>)" },
  vector = { "<v>", "vector(<number>, <number>)", "(<vector> + <vector>)", "(<vector> * 0.5)", "ffi.new(vector, <v>)" },
  test = { "<word> < <word>", "<w> == <w>", "<number> > <number>", "p == start", "p < start + 2", "m.flag",
           "ffi.istype('<whole_type> *', a)", "<v> == <v>", "rawequal(<w>, <w>)", "late == other" },
  statement = {
    "<place> = <number>", "<place> = <number>", "<place> = <word>", "<n> = <number>", "<n> = <number>",
    "<n> = tame(<n> + <place>)", "<w> = <word>", "<w> = <word>", "w1, w2 = w2, w1", "<v> = <vector>", "<v>.y = <number>",
    "singles[<index>] = <number>", "doubles[<index>] = <number>", "words[<index>] = <word>", "bits.wide = <word>",
    "m = ffi.new('struct mixed', <number>, <number>, <number>)", "m.flag = <test>", "mixed[<index>] = m",
    "over[<index>] = over[<index>]", "own = ffi.new('int16_t[5]', <number>)", "p = start + <index>",
    "p = p + 1 if p > start + 3 then p = start end", "ffi.fill(bytes + <index>, <small> % 9, <number>)",
    "ffi.copy(bytes + <index>, bytes + <small> % 9, <small> % 33)", "C.memset(bytes + <index>, <place>, 3)",
    "do local q = ffi.cast('uint8_t *', own) q[<index>] = <number> end",
    "do local owner = ffi.new('int[4]', <number>) local q = owner + 1 if i % 50 == 0 then collectgarbage() end <n> = q[1] end",
    "if <test> then <statement> else <statement> end", "if i % <period> == 0 then <statement> end",
    "if i == <turn> then <statement> end", "if i > <turn> then <statement> end", "for _ = 1, 3 do <statement> <statement> end",
    "if i == <turn> then kept[#kept + 1] = <word> kept[#kept + 1] = <v> end",
    "if i == <turn> then a = ffi.cast('<whole_type> *', bytes) end", "a, b = b, a",
    "if i == <turn> then <w> = ffi.new('int64_t', <number>) end", "if i == <turn> then <n> = 0.5 end",
    "if i == <turn> then give_metatype() end", "if i == <turn> then methods.sum = function(self) return self.y end end",
    "if i == <turn> + 40 then c = nest.missing end",
  },
}
if bit then
  for _, form in ipairs { "bit.band(<number>, <number>)", "bit.bxor(<number>, <n>, <place>)", "bit.bor(<n>, <number>)",
                          "bit.rol(<number>, <small>)", "bit.ror(<number>, <number>)", "bit.lshift(<number>, <number>)",
                          "bit.rshift(<number>, <small>)", "bit.arshift(<number>, <number>)", "bit.bswap(<number>)",
                          "bit.tobit(bit.bnot(<number>) + bit.lshift(<n>, 20) - <place>)", "bit.tobit(<word>)" } do
    table.insert(rules.number, form)
  end
  for _, form in ipairs { "bit.bxor(<word>, <number>)", "bit.rol(<word>, <small>)", "bit.arshift(<word>, <number>)" } do
    table.insert(rules.word, form)
  end
  table.insert(rules.test, "<word> > <number>")
  table.insert(rules.test, "p ~= nil")
end

-- Deep down, only the first forms of a rule are taken, which end the recursion.
local function expand(text, depth)
  return (text:gsub("<([%a_]+)>", function(name)
    local forms = rules[name]
    return expand(depth > 3 and forms[below(2) + 1] or pick(forms), depth + 1)
  end))
end

local template = [[
local ffi, C, bit = ffi, C, bit
local function tame(x) if x > -1e15 and x < 1e15 then return x end return 1.5 end
local function box(x) return ffi.new('uint64_t', x) end
local methods, vector = { sum = function(self) return self.x + self.y end }
vector = ffi.metatype('struct { double x, y; }', { __index = methods,
  __add = function(a, b) return vector(tame(a.x + b.x), tame(a.y + b.y)) end,
  __mul = function(a, k) return vector(a.x * k, a.y * k) end })
local made, has_metatype = ffi.typeof 'struct { int value; }'
local late, other = made(1), made(1)
local function give_metatype()
  if has_metatype then return end
  has_metatype = ffi.metatype(made, { __new = function(type, x) return ffi.new(type, x + 1) end, __eq = function() return true end })
end
local memory, kept = ffi.new 'uint8_t[128]', {}
for i = 0, 127 do memory[i] = i * 37 end
local bytes = memory + 0
local function view(name, offset) return ffi.cast(name .. ' *', bytes + offset) end
local bits, tight, over, nest = view('struct bits', 0), view('struct tight', 0), view('union overlay', 0), view('struct nest', 0)
local singles, doubles, words, mixed = view('float', 0), view('double', 0), view('uint64_t', 4), view('struct mixed', 0)
local function run()
  local a, b, c, start = view('<whole_type>', 0), view('<whole_type>', 1), view('<whole_type>', 2), view('<whole_type>', 0)
  local n1, n2, n3, w1, w2, p = 1, 2, 3, box(5), box(-7), start
  local v1, v2, m, own = vector(1, 2), vector(3, 4), ffi.new 'struct mixed', ffi.new 'int16_t[5]'
  for i = 1, 200 do
    BODY
  end
  return table.concat({ show(n1), show(n2), show(n3), show(w1), show(w2), show(p - start), bytes_of(v1), bytes_of(v2),
                        bytes_of(m), bytes_of(own) }, ' ')
end
local texts = { select(2, pcall(run)), select(2, pcall(run)), bytes_of(memory) }
for _, each in ipairs(kept) do texts[#texts + 1] = ffi.istype(vector, each) and bytes_of(each) or show(each) end
return table.concat(texts, ' ')
]]

for number = tonumber(arg[1]), arg[1] + arg[2] - 1 do
  seed = number * 7919 + 1
  local source = expand(template:gsub("BODY", ("<statement>\n    "):rep(2 + below(7))), 0)
  print(number, arg[3] and source or assert(load(source, "=program"))())
end
