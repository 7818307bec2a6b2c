-- Each case is the body of a function of x and y. It is made hot with usual arguments, and then given awkward ones.
-- This prints all results, and marks on standard error where each case is hot.
dofile((arg[0]:gsub("fast_paths", "prelude")))

local cases = {}
local function case(body, allocation) cases[#cases + 1] = { body = body, allocation = allocation or "" } end

local integers = { "int8_t", "uint8_t", "int16_t", "uint16_t", "int32_t", "uint32_t", "int64_t", "uint64_t", "enum colour" }
for _, name in ipairs { "float", "double", (table.unpack or unpack)(integers) } do
  case(("local p = ffi.cast('%s *', memory + 1) p[1] = x p[2] = y return tonumber(p[1]), memory[9], tonumber(p[0])"):format(name))
  case(("return tonumber(ffi.new('%s', x)), tonumber(ffi.cast('%s', y))"):format(name, name))
  case(("return tonumber(ffi.cast('%s', ffi.new('uint64_t', x)))"):format(name))
end
case "local p = ffi.cast('bool *', memory) p[0] = x p[1] = y > 0 return p[0], p[1], p[2]"
case "local p = ffi.cast('volatile int *', memory) p[0] = x return p[0] + p[1]"
for _, name in ipairs { "int64_t", "uint64_t" } do
  for operator in ("+ - * / %"):gmatch "%S+" do
    case(("return tonumber(ffi.new('%s', x) %s ffi.new('int64_t', y))"):format(name, operator))
    for _, constant in ipairs { 7, 8 } do case(("return tonumber(ffi.new('%s', x) %s %d)"):format(name, operator, constant)) end
  end
  case(("local a, b = ffi.new('%s', x), ffi.new('%s', y) return a < b, a <= b, a == b, tonumber(-a), tonumber(a ^ 3)"):format(name, name))
end
for _, field in ipairs { "low", "middle", "high", "wide" } do
  case(("local p = ffi.cast('struct bits *', memory) p.%s = x p.set = y return tonumber(p.%s), p.set, p.middle"):format(field, field))
end
case "local p = ffi.cast('struct tight *', memory) p[1].second = x p[1].third = y return p[1].second, p[1].third"
case "nests[1].grid[1][2] = x nests[1].at.y = y return nests[1].grid[1][2], nests[1].at.y, nests[0].SIZE"
case "nests[0].over.halves[1] = x return tonumber(nests[0].over.whole), nests[0].over.bytes[5]"
case "nests[1].at = pair(x, y) nests[0] = nests[1] return nests[0].at.x"
case "local m = ffi.new('struct mixed', x, x, y, y, true) m.count = m.count + 1 return m.tag, m.count, m.weight, m.port, m.flag"
case "local a = ffi.new('int16_t[4]', x) a[2] = y return a[0] + a[2] + a[3]"
case "local z = ffi.new('complex', x, y) return z.re, z.im, z[1]"
case "local v = pair(x, y) + pair(1, 2) return v:sum(), #v, v.length, v(2), v == v, v < v"
case "local v = ffi.new(pair, pair(x, y)) v.both = y return v.x"
case "local z = ffi.new('complex', x, y) return z == z, ffi.typeof(point) == pair, ffi.typeof(memory) == pair"
case "return boxed(x).value"
case "point.x = x return point.x, point.length"
case "local p = memory + 3 local q = p - 1 return p - q, p > q, p == q, (ffi.cast('int *', p) + 2) - ffi.cast('int *', q)"
case "return nodes[0].next.value, nodes[1].next == nil, nodes[0].next == nodes + 1"
case "return ffi.sizeof 'struct nest', ffi.sizeof(memory), ffi.istype(pair, x), ffi.istype('struct nest', nests[0]), ffi.typeof(memory)"
case "ffi.fill(memory, 16, x) ffi.copy(memory + 1, memory + 14, 7) ffi.copy(memory + 40, 'text') return ffi.string(memory, 20), ffi.string(memory + 40)"
case "return C.abs(ffi.cast('int16_t', x)), tonumber(C.llabs(ffi.cast('int', y))), C.ldexp(x, 2), C.fmaxf(x, 1.5), tonumber(C.strlen 'four')"
case "memory[0] = 1 C.memset(memory, x, 4) return memory[0], C.memchr(memory, 77, 4) == nil"
case "C.snprintf(memory, 60, '%d %.3f %s', ffi.new('int', x), ffi.new('double', y), 'z') return ffi.string(memory)"
case "C.strtoll('99999999999999999999', nil, 10) return ffi.errno()"
case "C.opterr = x return C.opterr, C.GREEN"
case("kept = pair(x, y) return kept.y", "allocates")
case("kept = ffi.new('struct list', 3) kept.items[2] = x return kept.items[2], ffi.sizeof(kept)")
-- Loop peeling and escape analysis keep these virtual from one iteration to the next.
case "local sum = ffi.new('uint64_t', x) for i = 1, 40 do sum = sum * 3 + i end return tonumber(sum % 1000)"
case "local p, sum = memory + 0, 0 for i = 1, 40 do sum = sum + p[0] p = p + 1 end return sum"
case "local v = pair(x, y) for i = 1, 40 do v = v + pair(i, 1) end return v.x"
if bit then
  for name in ("band bor bxor lshift rshift arshift rol ror"):gmatch "%S+" do
    for _, left in ipairs { "x", "ffi.new('int64_t', x)", "ffi.new('uint64_t', x)" } do
      case(("local a = %s return tonumber(bit.%s(a, y)), tonumber(bit.%s(a, 13)), tonumber(bit.%s(a, 0))"):format(left, name, name, name))
    end
  end
  for name in ("tobit bnot bswap"):gmatch "%S+" do
    case(("return bit.%s(x), tonumber(bit.%s(ffi.new('int64_t', y)))"):format(name, name))
  end
  case "return bit.tobit(bit.rol(bit.bxor(x, y, 0xdeadbeef, 7) + bit.bnot(y) - bit.lshift(x, 30), 7) + bit.tobit(y))"
  case "local a = ffi.new('int64_t', x) return a == 3, a > y, a ~= nil, type(a)"
end

memory = ffi.new "uint8_t[64]"
nests = ffi.new "struct nest[2]"
nodes = ffi.new "struct node[2]"
nodes[0].next, nodes[1].value = nodes + 1, 9
local methods = { sum = function(self) return self.x + self.y end }
pair = ffi.metatype("struct pair", {
  __add = function(a, b) return pair(a.x + b.x, a.y + b.y) end,
  __eq = function(a, b) return a.x == b.x end,
  __lt = function(a, b) return a.y < b.x end,
  __len = function(self) return self.x end,
  __call = function(self, factor) return self.y * factor end,
  __index = function(self, key) return methods[key] or self.x end,
  __newindex = function(self, _, value) self.x, self.y = value, value end,
})
boxed = ffi.metatype("struct { int value; }", { __new = function(type, x) return ffi.new(type, x + 1) end })

local usual_arguments = { { 3, 5 }, { 300.5, 2.25 } }
local awkward = { 0, 1, -1, 31, 32, 255, -129, 65536, 2147483647, 2147483648, -2147483649, 4294967296, 9007199254740991,
                  -2251799813685249, 0.5, -1.5, 2.5, 16777217.0, 1e18, 2 ^ 63, -2 ^ 63, 1e19, 1 / 0, true, false }

local function results(...)
  local texts = {}
  for index = 1, select("#", ...) do texts[index] = show((select(index, ...))) end
  return table.concat(texts, " ")
end

for _, each in ipairs(cases) do
  for _, usual in ipairs(usual_arguments) do
    local source = "local ffi, C, bit, point = ffi, C, bit, pair(1, 2) return function(x, y) " .. each.body .. " end"
    local function warmed()
      local body = assert(load(source, "=case"))()
      for _ = 1, 60 do assert(pcall(body, usual[1], usual[2])) end
      return body
    end
    io.stderr:write("case\t", each.allocation, "\t", each.body, "\n")
    local body = warmed()
    io.stderr:write "warm\n"
    ffi.fill(memory, 64, 0x3c)
    -- The code stays for as long as its guards hold, so the values of the usual kind come first.
    for pass = 1, arg[1] == "warm" and 0 or 2 do
      for index, x in ipairs(awkward) do
        local is_usual = type(x) == "number" and (x % 1 == 0 and x < 1e17 and x > -1e17) == (usual[1] == 3)
        if is_usual == (pass == 1) then
          print(each.body, results(pcall(body, x, usual[2])), results(pcall(body, awkward[index % #awkward + 1], x)))
        end
      end
    end
  end
end
