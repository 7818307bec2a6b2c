-- LuLPeg, which is LPeg in Lua, matches its Lua grammar against its own source, and a grammar of CSV with captures.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local lpeg = require "lulpeg"
local grammar_source = job.read("tests/luagrammar.lua")
  :gsub('local success, lpeg.-read"%*all"', "local lpeg = ...")
  :gsub('\nsrc = "\\nfunction foo.*', "\nreturn lua")
local lua = job.run(grammar_source, "luagrammar.lua", lpeg)
local sources = { job.read "src/util.lua", job.read "src/evaluator.lua" }

local field = '"' * lpeg.Cs((lpeg.P(1) - '"' + lpeg.P '""' / '"') ^ 0) * '"' + lpeg.C((1 - lpeg.S ',\n"') ^ 0)
local csv = lpeg.Ct((lpeg.Ct(field * ("," * field) ^ 0) * "\n") ^ 0)
local rows = generate.text(1000, function(i)
  return ('%d,%s,"a ""quoted"" text, here",%d\n'):format(i, generate.word(), generate.random(1000000))
end)

for _ = 1, job.times(12) do
  for _, source in ipairs(sources) do checksum.number(assert(lua:match(source))) end
  local records = csv:match(rows)
  checksum.value(records[generate.random(1000)])
end
