-- SLAXML reads a generated feed with namespaces and entities into a tree, and writes it out again.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local xml = require "slaxdom"
local entry = [=[
  <entry id="%d" media:kind='%s'>
    <!-- %s -->
    <title>%s &amp; %s &#233;</title>
    <link rel="alternate" href="/%s?page=1&amp;all"/>
    <media:group><media:credit role="author">%s</media:credit></media:group>
    <content><![CDATA[<p>%s</p>]]></content>
  </entry>
]=]
local word, words = generate.word, generate.words
local entries = generate.text(300, function(i)
  return entry:format(i, word(), words(4), words(3), word(), words(3, "/"), words(2), words(30))
end)
local document = '<?xml version="1.0"?>\n<feed xmlns="urn:feed" xmlns:media="urn:media">\n' .. entries .. "</feed>"
for _ = 1, job.times(30) do
  checksum.text(xml:xml(xml:dom(document, { stripWhitespace = true }), { indent = 2, sort = true }))
end
