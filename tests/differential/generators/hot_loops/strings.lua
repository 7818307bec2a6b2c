-- Bytes, slices, comparisons, searches, packing and conversions of strings.
local random = require "generators.random"

local weighted = random.weighted

local loops = {
  { "for i = 1, SIZE do local w, v = words[i], words[SIZE + 1 - i]", "end" },
  { "for i = SIZE, 1, -1 do local w, v = words[i], words[i // 2 + 1]", "end" },
}

local statements = weighted {
  3, "s = s * 3 + (<text w>:byte(<i -i i+c 1 -1>) or 0)", 1, "s = s * 3 + select('#', text:byte(RANGE))",
  5, "local x, y, z = string.byte(text, RANGE) s = s * 3 + (x or 1) + (y or 2) * (z or 3)",
  1, "local x, y = w:byte(<1,2 -2,-1 2,1 0,1>) s = s * 3 + (x or 1) - (y or 2)", 1, "s = s * 3 + #w + text:len()",
  4, "if TEXT <LT <= GT GE == ~=> <v TEXT 'b' '10'> then s = s * 3 + i end", 2, "out[i] = TEXT", 1, "s = s * 3 + #TEXT",
  3, "out[i] = tonumber(<w w numbers[i] TEXT>) or false", 1, "out[i] = tonumber(tostring(numbers[i]))",
  1, "f = f + (tonumber(w) or 1)", 1, "out[i] = tonumber(w, <10 16 36>) or false",
  2, "local k = TEXT counts[k] = (counts[k] or 0) + 1", 1, "s = s * 3 + (counts[TEXT] or 0)",
  1, "if rawequal(w, TEXT) then s = s + i end",
  5, "if text:sub(RANGE) <== ~=> <w v LITERAL LITERAL> then s = s * 3 + i end",
  2, "if <w:sub(-#v) w:sub(1,#v) w:sub(-2) w:sub(c)> == <v LITERAL> then s = s * 3 + i end",
  4, "if SEARCH then s = s * 3 + i end", 1, "if SEARCH <== ~=> nil then s = s * 3 + i end", 2, "out[i] = SEARCH or false",
  4, "local x, y, z = SEARCH s = s * 3 + #tostring(x) out[i] = z or y or false", 2, "s = s * 3 + select('#', SEARCH)",
  1, "local found, x = pcall(function() return SEARCH end) out[i] = found and x or false",
  3, "local x, y = string.unpack(FORMAT, text, <i i+c 1 -i>) out[i] = tostring(x) .. tostring(y)",
  2, "out[i] = string.pack(FORMAT, <i i*4 -i c i+c>, <i c numbers[i]>)", 1, "out[i] = string.char(i, <c 0 i*5>, 65, <i c>)",
}

local changes = weighted {
  3, "text = text:sub(1, <0 1 SIZE-1 SIZE SIZE+1 40 41>)",
  3, "c = <-1 -2 -SIZE 9 99 2.0 0.5 math.maxinteger math.mininteger math.maxinteger-SIZE>",
  4, "words[<1 4 SIZE>] = <WORD WORD 12 1.5 false>", 2, "words = samples.cycle(SIZE, WORD, WORD, WORD)",
  1, "text = <12345 ('\\255\\0'):rep(40)>",
  3, "numbers[<1 SIZE>] = <-0.0 1e15 1e100 2^63 0.1 1/0 math.mininteger '7' true>",
  1, "numbers = samples.list(SIZE, 'mixed')", 1, "tostring, tonumber = type, string.len",
  2, "pattern = <PATTERN '(' '[' 1>", 1, "string.find, string.match = string.match, string.find",
}

local words = {
  "''", "'a'", "'ab'", "'b'", "'a\\0b'", "'a\\0c'", "'\\200'", "'10'", "'9'", "'0x1F'", "' 2.5 '", "'1e2'", "'-0'",
  "'1e'", "'9223372036854775808'", "('long'):rep(11)", "('long'):rep(11) .. 'er'", "('1'):rep(41)",
}

local patterns = {
  "'^q'", "'^[a-f\\200]'", "'^[^o]'", "'^%d+'", "'^(%a)(%a*)'", "'^()%s'", "'^$'", "'^o?'", "'^%f[a-z]'", "'%s'", "'(o)(.-)o'",
  "'ck'", "'%z'", "'k\\0'", "'^(q'", "'^x['", "'(.)()(.)$'",
}

-- The brackets of a choice cannot stand for byte orders.
local formats = { "'B'", "'bb'", "'\\60i2'", "'\\62I2b'", "'\\62i3xh'", "'I4'", "'\\62j'", "'Bi7'" }

return function()
  local size = random.pick { 16, 30, 48 }
  return {
    setup = {
      "local text, c = ('The quick\\0brown \\200fox'):rep(4):sub(1, SIZE + <0 3 8 8>), <0 1>",
      "local words = samples.cycle(SIZE, WORD, WORD, WORD, WORD, WORD)",
      "local numbers = samples.list(SIZE, '<integer integer float whole>')",
      "local out, counts, pattern = samples.list(SIZE, 'integer'), {}, PATTERN",
    },
    state = "text, c, words, numbers, out, counts, pattern", loops = loops, turns = size,
    statements = statements, changes = changes,
    words = {
      SIZE = size, WORD = words, PATTERN = patterns, FORMAT = formats,
      LITERAL = { "''", "'e'", "'he'", "'ab'", "'qui'", "'k\\0'", "'\\200f'", "'own \\200fox'", "'er'" },
      SEARCH = {
        "<text w>:<find match>(<PATTERN PATTERN pattern>, <i i i+c -i c nil>)", "w:<find match>(<PATTERN pattern v>)",
        "text:find(<w LITERAL>, i, <true true c>)",
      },
      RANGE = {
        "i, i + <1 2 3 7 8>", "i, i", "i - <1 2>, i", "i + c, i + c + 2", "<1,3 -3,-1 2,2>", "i, i + c",
        "-i, -i + 1", "i + 1, i",
      },
      TEXT = {
        "w", "w", "v", "text:sub(RANGE)", "text:sub(i, i)", "(w .. v)", "(w .. i)", "tostring(<numbers[i] w i>)",
        "string.char(i + c + 64)",
      },
    },
  }
end
