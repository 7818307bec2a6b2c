-- The fzy fuzzy finder scores generated paths against a query that is typed letter by letter.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

job.use "src"
local fzy = require "fzy_lua"
local paths = generate.list(2000, function()
  return generate.words(generate.random(2, 4), "/") .. "_" .. generate.word() .. ".lua"
end)
for _ = 1, job.times(8) do
  local query = generate.words(2, "/")
  for length = 1, #query do
    for _, match in ipairs(fzy.filter(query:sub(1, length), paths)) do
      local index, positions, score = match[1], match[2], match[3]
      checksum.number(index + positions[length] + score * 1000)
    end
  end
end
