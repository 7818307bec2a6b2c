-- Bytes, slices, comparisons and conversions of strings.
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
}

local changes = weighted {
  3, "text = text:sub(1, <0 1 SIZE-1 SIZE SIZE+1 40 41>)",
  3, "c = <-1 -2 -SIZE 9 99 2.0 0.5 math.maxinteger math.mininteger math.maxinteger-SIZE>",
  4, "words[<1 4 SIZE>] = <WORD WORD 12 1.5 false>", 2, "words = samples.cycle(SIZE, WORD, WORD, WORD)",
  1, "text = <12345 ('\\255\\0'):rep(40)>",
  3, "numbers[<1 SIZE>] = <-0.0 1e15 1e100 2^63 0.1 1/0 math.mininteger '7' true>",
  1, "numbers = samples.list(SIZE, 'mixed')", 1, "tostring, tonumber = type, string.len",
}

local words = {
  "''", "'a'", "'ab'", "'b'", "'a\\0b'", "'a\\0c'", "'\\200'", "'10'", "'9'", "'0x1F'", "' 2.5 '", "'1e2'", "'-0'",
  "'1e'", "'9223372036854775808'", "('long'):rep(11)", "('long'):rep(11) .. 'er'", "('1'):rep(41)",
}

return function()
  local size = random.pick { 16, 30, 48 }
  return {
    setup = {
      "local text, c = ('The quick\\0brown \\200fox'):rep(4):sub(1, SIZE + <0 3 8 8>), <0 1>",
      "local words = samples.cycle(SIZE, WORD, WORD, WORD, WORD, WORD)",
      "local numbers = samples.list(SIZE, '<integer integer float whole>')",
      "local out, counts = samples.list(SIZE, 'integer'), {}",
    },
    state = "text, c, words, numbers, out, counts", loops = loops, turns = size, statements = statements, changes = changes,
    words = {
      SIZE = size, WORD = words,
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
