-- DumbLuaParser parses its own source, resolves names, folds constants and prints the tree as Lua.
local job, checksum = require "support.job", require "support.checksum"

local parser = require "dumbParser"
local source = job.read "dumbParser.lua"
for _ = 1, job.times(4) do
  local tree = assert(parser.parse(source))
  parser.updateReferences(tree)
  checksum.number(#parser.findGlobalReferences(tree))
  parser.simplify(tree)
  checksum.text(assert(parser.toLua(tree, true)))
end
