local lxp, lom = require "lxp", require "lxp.lom"

local events = {}
local parser = lxp.new {
  StartElement = function(_, name, attributes) events[#events + 1] = name .. (attributes.id or "") end,
  CharacterData = function(_, text) events[#events + 1] = text end,
}
for piece in ('<list><item id="1">caf&#233;</item><item id="2"><![CDATA[<x>]]></item></list>'):gmatch "..?.?" do
  assert(parser:parse(piece))
end
assert(parser:parse())
parser:close()
print(table.concat(events, "|"))

local tree = lom.parse("<a>" .. ("<b>text</b>"):rep(3000) .. "</a>")
assert(#tree == 3000)
print(tree[3000].tag, tree[3000][1])
print(lom.parse "<a><b></a>")
local failing = lxp.new { StartElement = function() error("in a callback", 0) end }
print(pcall(failing.parse, failing, "<a/>"))
