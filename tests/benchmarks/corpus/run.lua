-- Usage: lua run.lua HALF/NAME [SCALE], from the root of the program's checkout.
-- Runs one driver and prints its checksum. SCALE multiplies the amount of work; the recorded checksums are for 1.
local here = arg[0]:match("^(.*/)") or "./"
local driver, scale = arg[1], tonumber(arg[2] or "1")
if not driver or not scale or scale <= 0 then
  io.stderr:write("usage: lua run.lua HALF/NAME [SCALE]\n")
  os.exit(2)
end

-- A program must not find an optional module that happens to be installed, such as LPeg, and do other work.
local system_cpath = package.cpath
package.path, package.cpath = here .. "?.lua;./?.lua;./?/init.lua", ""
local job = require "support.job"
job.scale, job.system_cpath = scale, system_cpath

-- Some programs report their progress, and some read the command line when they are loaded.
local print = print
_G.print, arg = function() end, { [0] = arg[0] }

dofile(here .. driver .. ".lua")
print(require("support.checksum").result())
