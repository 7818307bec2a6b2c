-- The Teal compiler checks the types of two of its own modules and generates their Lua.
local job, checksum = require "support.job", require "support.checksum"

local teal = require "teal.init"
for _ = 1, job.times(1) do
  local compiler = teal.compiler()
  for _, path in ipairs { "teal/types.tl", "teal/ast.tl" } do
    local code, _, problems = assert(compiler:open(path)):gen()
    assert(#problems.type_errors == 0, path)
    checksum.text(code)
  end
end
