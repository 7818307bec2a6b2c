-- Checks perigee.json against a copy of github.com/nst/JSONTestSuite: lua json_test_suite.lua FOLDER/test_parsing
-- A document's first letter is its verdict: y is valid, n is not, and i is left to the parser.
local fs = require "perigee.fs"
local json = require "perigee.json"

local folder = assert(arg[1], "usage: json_test_suite.lua FOLDER")
local counts, wrong = { y = 0, n = 0, i = 0 }, 0
for _, name in ipairs(assert(fs.list(folder))) do
  local verdict = name:match "^([yni])_.*%.json$"
  if verdict then
    counts[verdict] = counts[verdict] + 1
    local is_accepted, result = pcall(json.decode, assert(fs.read(fs.join(folder, name))))
    local is_right
    if is_accepted then
      local text = json.encode(result, { sort_keys = true })
      is_right = verdict ~= "n" and json.encode(json.decode(text), { sort_keys = true }) == text
    else
      is_right = verdict ~= "y" and result:find "^invalid JSON at line %d+, column %d+: "
    end
    if not is_right then
      wrong = wrong + 1
      print(name, is_accepted and "accepted" or result)
    end
  end
end
print(("%d valid, %d invalid and %d undecided documents; %d wrong"):format(counts.y, counts.n, counts.i, wrong))
os.exit(wrong == 0 and counts.y > 0 and counts.n > 0)
