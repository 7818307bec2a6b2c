-- tinyyaml parses a generated configuration with nested maps, sequences, flow style and block scalars.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local yaml = require "tinyyaml"
local random, word, words = generate.random, generate.word, generate.words
local entry = [[
  # %s
  - name: %s
    uri: "/%s/*"
    enabled: %s
    methods: [GET, POST, '%s']
    limits: {rate: %d, burst: %d.5}
    upstream:
      nodes:
        - host: %s
          port: %d
    description: |
      %s
      %s
]]
local document = "routes:\n" .. generate.text(100, function()
  return entry:format(words(5), word(), words(2, "/"), tostring(random(2) == 1), word(), random(999), random(99),
    words(2, "."), random(65535), words(9), words(7))
end)
for _ = 1, job.times(45) do
  local routes = yaml.parse(document).routes
  for i = random(10), 100, 10 do checksum.value(routes[i]) end
end
