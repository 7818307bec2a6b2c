-- What the files of idioms share. `lua FILE NAME` runs one idiom and prints its number; `lua FILE` lists them.
local common = {}
local idioms, names, seed = {}, {}, 42

function common.idiom(name, body) idioms[name] = body; names[#names + 1] = name end

function common.random(n) seed = seed * 16807 % 2147483647; return seed % n + 1 end

function common.words(n, kinds) local t = {} for i = 1, n do t[i] = "w" .. common.random(kinds) end return t end

function common.run(name)
  if not name then print(table.concat(names, "\n")) else print(("%.0f"):format(idioms[name]())) end
end

return common
