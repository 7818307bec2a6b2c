-- The Fennel compiler compiles its own larger source files.
local job, checksum = require "support.job", require "support.checksum"

local fennel = dofile "bootstrap/fennel.lua"
fennel.path = "src/?.fnl"
for _ = 1, job.times(3) do
  for _, name in ipairs { "specials", "compiler", "parser", "view", "utils", "repl" } do
    local options = { allowedGlobals = false, ["compiler-env"] = _G }
    local code = fennel.compileString(job.read("src/fennel/" .. name .. ".fnl"), options)
    -- The order of fields and the numbers of generated names follow `pairs`, and 5.1 escapes strings differently.
    checksum.unordered_text((code:gsub("\\.", ""):gsub("[%c%d]+", "")))
  end
end
