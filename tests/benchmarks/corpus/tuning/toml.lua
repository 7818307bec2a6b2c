-- tinytoml parses a generated manifest with most kinds of value.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local toml = require "tinytoml"
local random, word = generate.random, generate.word
local entry = [=[
# %s
[[package]]
name = "%s"
summary = """
%s\t\u00e9"""
size = %d
weight = %d.25
optional = %s
released = 2020-0%d-1%dT07:32:00Z
keywords = ["%s", '%s', "%s"]
source = { kind = "git", depth = %d }

[package.build.%s]
flags = 0x%X
]=]
local document = generate.text(200, function()
  return entry:format(generate.words(6), word(), generate.words(20), random(1000000), random(99),
    tostring(random(2) == 1), random(9), random(9), word(), word(), word(), random(50), word(), random(65535))
end)
for _ = 1, job.times(40) do
  local packages = toml.parse(document, { load_from_string = true }).package
  for i = random(10), 200, 10 do checksum.value(packages[i]) end
end
