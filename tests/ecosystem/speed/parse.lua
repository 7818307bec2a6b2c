-- Parses nested lists into tables with LPeg, rewrites the text, and matches many short strings.
local lpeg = require "lpeg"
local P, R, S, V, C, Ct, Cg, Cs = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Ct, lpeg.Cg, lpeg.Cs

local space, word = S " \n" ^ 0, R "az" * R("az", "09") ^ 0
local document = P {
  Ct(V "list" ^ 0),
  list = "(" * Ct(Cg(word, "head") * space * V "item" ^ 0) * ")" * space,
  item = (R "09" ^ 1 / tonumber + C(word) + V "list") * space,
}
local shout = Cs((word / string.upper + 1) ^ 0)
local pair = "(" * C(word) * space * C(word)

local lines = {}
for i = 1, 2000 do lines[i] = ("(define name%d (add %d (times x%d 3)) end)"):format(i, i * 7, i % 50) end
local text = table.concat(lines, "\n")

local total = 0
for _ = 1, 100 do
  total = total + #document:match(text) + #shout:match(text)
  for _, line in ipairs(lines) do total = total + #select(2, pair:match(line)) end
end
print(total)
