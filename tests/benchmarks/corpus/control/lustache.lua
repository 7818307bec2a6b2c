-- An interpreter of Mustache templates renders pages with sections, partials and a function.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

job.use "src"
local lustache = require "lustache"

local page = [[
<h1>{{title}}</h1>
{{#orders}}
<section id="{{id}}">
  {{>customer}}
  {{#items}}<li>{{name}}: {{count}} at {{price}} {{currency}}{{#gift}} (gift){{/gift}}</li>{{/items}}
  {{^paid}}<em>{{{reminder}}}</em>{{/paid}} <b>{{total}}</b>
</section>
{{/orders}}]]
local partials = { customer = "<address>{{customer.name}}, {{customer.address.city}}</address>" }

local function total(order)
  local sum = 0
  for _, item in ipairs(order.items) do sum = sum + item.count * item.price end
  return sum
end
local random = generate.random
local function new_item()
  return { name = generate.words(2, " & "), count = random(9), price = random(500), gift = random(5) == 1 }
end
local orders = generate.list(40, function(id)
  local customer = { name = generate.words(2), address = { city = "<" .. generate.word() .. ">" } }
  local items = generate.list(random(6), new_item)
  return { id = id, customer = customer, items = items, paid = random(3) > 1, total = total }
end)
local view = { title = "Orders", currency = "EUR", reminder = "<i>unpaid</i>", orders = orders }
for _ = 1, job.times(400) do checksum.text(lustache:render(page, view, partials)) end
