local lpeg, re = require "lpeg", require "re"
local P, R, S, V, C, Ct, Cs, Cmt = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Ct, lpeg.Cs, lpeg.Cmt

local function fold(parts)
  local result = parts[1]
  for i = 2, #parts, 2 do result = (loadstring or load)(("return %d %s %d"):format(result, parts[i], parts[i + 1]))() end
  return result
end

local calculator = P {
  "sum",
  sum = Ct(V "product" * (C(S "+-") * V "product") ^ 0) / fold,
  product = Ct(V "factor" * (C "*" * V "factor") ^ 0) / fold,
  factor = R "09" ^ 1 / tonumber + "(" * V "sum" * ")",
}
assert(calculator:match "2*(3+4)-5" == 9)
print(calculator:match(("("):rep(30) .. "1" .. ("+1)"):rep(30)))

local shouted = Cs((R "az" / string.upper + 1) ^ 0):match(("some text, "):rep(2000))
print(#shouted, shouted:sub(-22))
print(select("#", (C(1) ^ 0):match(("x"):rep(5000))))
print(Cmt(C(R "09" ^ 1), function(_, at, digits) return at + tonumber(digits), "skipped" end):match "3abcd")
print(re.match("a=1, bc=22", "({%a+} '=' {%d+} ', '?)*"))
print(pcall(P, { V(1) * "x" }))
print(pcall(lpeg.match, P "a" / error, "a"))
