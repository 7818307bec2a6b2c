-- lua-htmlparser parses a generated page, and selects elements from it with CSS selectors.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

job.use "src"
local html = require "htmlparser"
local word, words = generate.word, generate.words
local article = [[
<article id="post%d" class="post %s">
  <h2><a href="/%s" title='%s'>%s</a></h2><img src="%s.png" alt="">
  <p class="lead">%s <em>%s</em><br>%s</p>
  <ul class="tags"><li>%s</li><li class="last">%s</li></ul>
</article>
]]
local page = "<html><body>" .. generate.text(80, function(i)
  return article:format(i, i % 3 == 0 and "featured" or "plain", words(2, "/"), words(2), words(4), word(), words(20),
    word(), words(10), word(), word())
end) .. "</body></html>"
local selectors = { "article.featured h2 > a", "ul.tags li:not(.last)", "[src$='a.png']", "#post7 em", "p.lead > em" }
for _ = 1, job.times(40) do
  local root = html.parse(page, 10000)
  for _, selector in ipairs(selectors) do
    for _, element in ipairs(root:select(selector)) do checksum.text(element:gettext()) end
  end
end
