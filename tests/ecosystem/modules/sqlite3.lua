local environment = require("luasql.sqlite3").sqlite3()
local database = assert(environment:connect ":memory:")

assert(database:execute "create table item (id integer, name text, price real)")
for id = 1, 500 do
  local name = database:escape("it's " .. id % 7)
  assert(database:execute(("insert into item values (%d, '%s', %f)"):format(id, name, id / 8)) == 1)
end
local cursor = assert(database:execute "select name, count(*) as n, sum(price) as total from item group by name")
print(table.concat(cursor:getcolnames(), " "))
for row in function() return cursor:fetch({}, "a") end do print(row.name, row.n, row.total) end
print(database:execute "select * from absent")
print(pcall(cursor.fetch, cursor))
print(database:close(), environment:close())
