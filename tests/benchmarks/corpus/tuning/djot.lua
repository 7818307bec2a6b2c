-- Djot converts light markup to HTML: its manual, its README and the inputs of its tests.
local job, checksum = require "support.job", require "support.checksum"

local djot = require "djot"
local documents = { job.read "README.md", job.read "doc/djot.md" }
local tests = [[attributes blockquote code_blocks definition_lists emphasis escapes fenced_divs footnotes headings
  links_and_images lists math smart spans tables task_lists verbatim]]
for name in tests:gmatch("%S+") do
  local inputs = {}
  for input in job.read("test/" .. name .. ".test"):gmatch("\n```\n(.-)\n%.\n") do inputs[#inputs + 1] = input end
  documents[#documents + 1] = table.concat(inputs, "\n\n")
end
local function ignore_warning() end
for _ = 1, job.times(80) do
  for _, text in ipairs(documents) do
    checksum.unordered_text(djot.render_html(djot.parse(text, false, ignore_warning)))
  end
end
