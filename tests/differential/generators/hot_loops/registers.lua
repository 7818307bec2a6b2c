-- Short lists that start at 0, such as an emulator's registers, and lists that inherit the items that they lack.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  4, "f = f + i * (LIST[INDEX] or 7)", 4, "LIST[INDEX] = ((LIST[INDEX] or 1) + i) % 64", 1, "LIST[INDEX] = <z round 0.5>",
  2, "local before = a[0] or 1 b[INDEX] = i f = f + before * (a[0] or 2)", 2, "for j = 0, top do f = f + j * (LIST[j] or 3) end",
  1, "for j = top, 0, -1 do b[j] = j + i end", 1, "local t = fill(<0 3 4 8>) s = s + #t + t[0]", 2, "f = f + i * (heir[INDEX] or 5)",
  1, "local t = { [0] = i, round } s = s + t[i % 2] + #t", 1, "for k, v in pairs(LIST) do f = f + (v or 0) end",
}

local changes = weighted {
  3, "top = <2 8 9 70>", 2, "z = <0.25 nil false>", 2, "LIST[<0 1>] = <nil 2.5>", 2, "b = a", 1, "shift = <-1 1 0.0>",
  3, "LIST = <{} {1,2,3} {[0]=4} {[-1]=2,[0]=3} {[false]=9,1} fill(100)>", 1, "for j = 1, 20 do a[-j] = j end",
  1, "a[0] = nil for j = 1, 20 do a[-j] = j end", 1, "setmetatable(LIST, { __index = fill(9), __newindex = <nil {}> })",
  1, "heir[<1 2>] = <nil 0.5>", 1, "getmetatable(heir).__index = <b nil>", 1, "collectgarbage()",
}

return function()
  return {
    setup = {
      "local function fill(last) local t = {} for j = 0, last do t[j] = j + 1 end return t end",
      "local a, b, top, shift, z = fill(7), fill(<7 8 20 64 65>), 7, 0, 1",
      "local heir = setmetatable({ 1, 2, nil, 4 }, { __index = fill(5) })",
    },
    state = "a, b, top, shift, z", turns = 12, inner_turns = 8, statements = statements, changes = changes,
    words = { SIZE = 12, LIST = { "a", "b" }, INDEX = { "0", "i % 8", "(i * 5 + round) % (top + 1)", "i % 4 + shift" } },
  }
end
