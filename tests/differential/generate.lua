-- Prints programs: lua generate.lua GENERATOR DIALECT FIRST_SEED COUNT [STRETCH]
package.path = arg[0]:gsub("[^/]*$", "?.lua", 1)
local random = require "generators.random"
local generator = require("generators." .. arg[1])

local first, count = math.tointeger(tonumber(arg[3])), math.tointeger(tonumber(arg[4]))
for seed = first, first + count - 1 do
  random.seed(seed)
  io.write("-- program ", seed, "\n", generator(arg[2] == "5.4", tonumber(arg[5] or 1), seed))
end
