-- LuaJIT's `bit` library and 64-bit literals, mixed with plain numbers, in functions that get hot. Plain numbers stay
-- whole and below 2^51, and meet an unsigned number only if they are not negative: LuaJIT leaves the rest undefined.
local expressions = require "generators.expressions"
local random = require "generators.random"

local chance, integer, pick = random.chance, random.integer, random.pick

-- N is a plain number, P one that is not negative, and W a 64-bit one.
local leaves = {
  N = { "i", "a", "a", "0", "1", "(-1)", "31", "32", "255", "0x7fffffff", "0x80000000", "0xffffffff", "(-2147483649)", "0b1011", "2^40" },
  P = { "i", "0", "1", "3", "63", "64", "0xffffffff", "2^40" },
  W = {
    "w", "w", "w", "0LL", "1LL", "(-1LL)", "7ULL", "0xffffffffULL", "0x7fffffffffffffffLL", "0x8000000000000000LL",
    "0xffffffffffffffffULL", "0x9e3779b97f4a7c15ULL", "(-4294967296LL)", "0b101LL",
  },
}

local forms = {
  N = random.weighted {
    6, "bit.<band bor bxor>(N, N)", 1, "bit.<band bor bxor>(N, N, N)", 5, "bit.<lshift rshift arshift rol ror>(N, N)",
    3, "bit.<tobit bnot bswap>(N)", 3, "(N <+ -> N)", 1, "(N % 1000 * 31)", 2, "bit.tobit(W)", 1, "tonumber(W % 1000)",
    2, "(W <LT <= GT GE == ~=> W and N or N)", 2, "(W <LT GE == ~=> P and N or N)", 1, "(P <LT == GE> W and N or N)",
    1, "(W == <nil true 'w'> and N or N)", 1, "#bit.tohex(N, <2 (-8) 5>)", 1, "#type(<N W>)",
  },
  P = random.weighted { 1, "(N % 1000)", 1, "bit.band(N, 0xffff)" },
  W = random.weighted {
    8, "(W <+ - *> W)", 3, "(W </ %> W)", 3, "(W <+ - * / %> P)", 1, "(P <+ - *> W)", 1, "(- W)", 1, "(W ^ <2 3 0>)",
    4, "bit.<band bor bxor>(W, <W W P>)", 4, "bit.<lshift rshift arshift rol ror>(W, N)", 2, "bit.<bnot bswap>(W)", 1, "(0LL + N)",
  },
}

local function expand(form, depth)
  return (expressions.choose(form):gsub("%f[%w][NPW]%f[%W]", function(kind)
    return (depth == 0 or chance(15)) and pick(leaves[kind]) or expand(pick(forms[kind]), depth - 1)
  end))
end

local bodies = {
  "return N, W", "return N, W", "local x = w for _ = 1, 3 do x = x <+ - *> W end return N, x",
  "local t = { W, n = N } if t[1] == W then goto done end t.n = N ::done:: return t.n, t[1]",
}

return function(_, stretch)
  local lines = {}
  for index = 1, 3 do
    lines[#lines + 1] = ("local function f%d(i, a, w) %s end"):format(index, expand(pick(bodies), integer(1, 3)))
    lines[#lines + 1] = ("do local s, h = 0, 1ULL for i = 1, %d do local n, x = f%d(i, %s, %s) s, h = s * 3 + digest(n), h * 33 + x end emit(s, h) end")
      :format(math.ceil(pick { 10, 300, 3000 } * stretch), index, pick { "i", "-i", "i * 65537" }, pick { "h", "i * -3LL", "i % 2 == 0 and h or 5LL" })
    for _ = 1, 8 do
      lines[#lines + 1] = ("do local i, a, w = %d, 5, 9LL local n, x = f%d(i, %s, %s) emit(n, x, bit.tohex(x), ('%%d %%x'):format(x, n)) end")
        :format(integer(1, 70), index, pick(leaves.N), pick(leaves.W))
    end
  end
  return table.concat(lines, "\n") .. "\n"
end
