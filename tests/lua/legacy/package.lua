-- marks: pre-5.3
case("the default paths are Debian's", "not-luajit posix", function()
  local installed = ("/usr/local/share/lua/V/?.lua;/usr/local/share/lua/V/?/init.lua;/usr/local/lib/lua/V/?.lua;"
    .. "/usr/local/lib/lua/V/?/init.lua;/usr/share/lua/V/?.lua;/usr/share/lua/V/?/init.lua"):gsub("V", _VERSION:sub(5))
  equal(package.path, in_51_else("./?.lua;" .. installed, installed .. ";./?.lua"))
  matches(package.cpath, in_51_else("^%./%?%.so;.*/loadall%.so$", "/loadall%.so;%./%?%.so$"))
  equal(package.config, "/\n;\n?\n!\n-" .. in_51_else("", "\n"))
  equal(spawn("io.write(package.path)", "LUA_PATH=plain LUA_PATH_5_1=versioned LUA_PATH_5_2=versioned "),
    in_51_else("plain", "versioned"))
end)

case("a loader gets the module's file only in 5.2", function()
  local name = temporary_file "return { ... }"
  local path = package.path
  package.path = name
  local arguments = require "from_file"
  package.path = path
  equal(arguments, { "from_file", in_51_else(nil, name) })
end)

case("require uses package.loaders, and in 5.1 whatever package.preload is", function()
  table.insert(package.loaders, 1, function() return function() return "first" end end)
  local module = require "anything"
  table.remove(package.loaders, 1)
  equal(module, "first")
  local preload = package.preload
  package.preload = { replaced = function() end }
  local is_found = pcall(require, "replaced")
  package.preload = preload
  equal(is_found, lua51)
end)

case("5.1 refuses a module that is loading, or that has failed", "5.1", function()
  package.preload.circular = function() require "circular" end
  fails("require 'circular'", "loop or previous error loading module 'circular'")
  package.preload.broken = function() error "broken" end
  fails("require 'broken'", "broken")
  fails("require 'broken'", "loop or previous error loading module 'broken'")
  package.preload.silent = function() end
  equal(require "silent", true)
end)

case("module makes a nested global table the globals of its caller", function()
  run "module('outer.inner') value = 1 seen = print"
  local inner = package.loaded["outer.inner"]
  check(outer.inner == inner and inner._M == inner)
  values(inner._NAME, inner._PACKAGE, inner.value, inner.seen, value).are("outer.inner", "outer.", 1, nil, nil)
  run "module('outer.inner', package.seeall, function(self) self.option = true end) seen = print"
  values(inner.value, inner.seen, inner.option).are(1, print, true)
  outer = 1
  fails("module 'outer.other'", "name conflict for module 'outer.other'")
  outer = nil
  values(pcall(module, "from_native")).are(false, "'module' not called from a Lua function")
  from_native = nil
end)

case("seeall changes the metatable of that module alone", function()
  local Class = {}
  local function new() return setmetatable({}, { __index = Class }) end
  local objects = {}
  for index = 1, 100 do objects[index] = new() end
  package.seeall(objects[100])
  values(objects[100].print, objects[99].print).are(print, nil)
end)
