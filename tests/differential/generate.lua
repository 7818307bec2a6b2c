-- Prints programs: lua generate.lua GENERATOR DIALECT FIRST_SEED COUNT [STRETCH]
package.path = arg[0]:gsub("[^/]*$", "?.lua", 1)
local random = require "generators.random"
local backport = require "generators.backport"
local generator = require("generators." .. arg[1])

local dialect = arg[2]
local version = dialect == "luajit" and "5.1" or dialect
local first, count = math.tointeger(tonumber(arg[3])), math.tointeger(tonumber(arg[4]))
for seed = first, first + count - 1 do
  random.seed(seed)
  local program = generator(version >= "5.4", tonumber(arg[5] or 1), seed, dialect)
  if version < "5.3" then program = backport(program, dialect) end
  if version == "5.5" and not load(program) then  -- it assigns to a loop's variable
    program = program:gsub("%f[%w]for ([%w_]+)[^\n]- do%f[^%w_]", "%0 local %1 = %1")
  end
  io.write("-- program ", seed, "\n", program)
end
