-- Lumen, a Lisp, compiles its own source to Lua and to JavaScript.
local job, checksum = require "support.job", require "support.checksum"

job.use "bin"
job.run(job.read("bin/lumen.lua"):gsub("\nmain%(%)%s*$", ""), "lumen.lua")
for _ = 1, job.times(2) do
  for _, language in ipairs { "lua", "js" } do
    target = language
    for _, name in ipairs { "runtime", "reader", "compiler", "main" } do
      -- The order of fields and the numbers of generated names follow `pairs`.
      checksum.unordered_text((compile_file(name .. ".l"):gsub("%d+", "")))
    end
  end
end
