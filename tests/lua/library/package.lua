-- marks: since-5.2 posix
-- Writes a module to a file, points package.path at it, and returns the module's name and the file's.
local function module_file(source)
  local path = temporary_file(source)
  local folder, name = path:match("^(.*)/(.*)$")
  package.path = folder .. "/?"
  return name, path
end

case("the default paths hold Debian's and LuaRocks' folders, and the current one", "pre-5.5", function()
  local version = _VERSION:sub(5)
  for _, entry in ipairs { "/usr/local/share/lua/V/?.lua", "/usr/share/lua/V/?/init.lua", "./?.lua" } do
    check((";" .. package.path .. ";"):find(";" .. entry:gsub("V", version) .. ";", 1, true), entry)
  end
  check(package.cpath:find("/usr/local/lib/lua/" .. version .. "/?.so", 1, true))
  equal(package.config, "/\n;\n?\n!\n-\n")
end)

case("require runs a file once, with its name and path", function()
  local name, path = module_file("return { ... }")
  local module, extra = require(name)
  values(module, extra).are({ name, path }, by_dialect(path, nil))
  check(require(name) == module and package.loaded[name] == module)
end)

case("a module without a result is true, or what it stored", function()
  equal(require((module_file(""))), true)
  equal(require((module_file("package.loaded[...] = 'stored'"))), "stored")
end)

case("preload comes first, and searchers can be added", function()
  local name = module_file("return 'file'")
  package.preload[name] = function() return "preloaded" end
  equal(require(name), "preloaded")
  table.insert(package.searchers, function(wanted) return function(_, extra) return extra end, wanted .. "!" end)
  equal(require("invented"), "invented!")
  table.remove(package.searchers)
end)

case("a missing module lists every place that was tried", function()
  package.path, package.cpath = "./?.none;./?/init.none", "./?.nolib"
  fails("require 'a.b'", table.concat({
    "module 'a.b' not found:", "no field package.preload['a.b']", "no file './a/b.none'", "no file './a/b/init.none'",
    "no file './a/b.nolib'", "no file './a.nolib'",
  }, "\n\t"))
end)

case("a module that does not compile names its file", function()
  local name, path = module_file("x =")
  equal(error_of(require, name),
    ("error loading module '%s' from file '%s':\n\t%s:1: unexpected symbol near <eof>"):format(name, path, path))
end)

case("searchpath gives the first readable file", function()
  local path = temporary_file()
  equal(package.searchpath(path:gsub("/", ":"), "?.none;?", ":", "/"), path)
  values(package.searchpath("a.b", "?.none")).are(nil, by_dialect("", "\n\t") .. "no file 'a/b.none'")
end)

case("loadlib reports a library that it cannot open", function()
  local loaded, message, stage = package.loadlib(temporary_file() .. ".so", "f")
  values(loaded, type(message), stage).are(nil, "string", "open")
end)
