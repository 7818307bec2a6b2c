-- Luacheck lints its own larger modules, with options strict enough to give warnings.
local job, checksum = require "support.job", require "support.checksum"

job.use "src"
local luacheck = require "luacheck"

local sources = {}
for name in ("parser lexer config filter options runner format standards stages/linearize"):gmatch("%S+") do
  sources[#sources + 1] = job.read("src/luacheck/" .. name .. ".lua")
end
for _ = 1, job.times(7) do
  local options = { std = "none", max_line_length = 90, max_cyclomatic_complexity = 6 }
  for _, warnings in ipairs(luacheck.check_strings(sources, options)) do
    for _, warning in ipairs(warnings) do
      checksum.number(warning.line * 1000 + warning.column)
      checksum.text(luacheck.get_message(warning))
    end
  end
end
