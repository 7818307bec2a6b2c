-- marks: since-5.1 perigee
local fs = require "perigee.fs"

case("join puts one slash between paths, and starts anew at an absolute one", function()
  values(fs.join "a", fs.join("a", "b", "c"), fs.join("a/", "b"), fs.join("/", "a")).are("a", "a/b/c", "a/b", "/a")
  values(fs.join("", "a", "", "b"), fs.join("a", "/b", "c"), fs.join("a", 1)).are("a/b", "/b/c", "a/1")
  matches(error_of(fs.join, "a", nil), "bad argument #2 .*string expected, got nil")
end)

case("split gives the folder and the last name", function()
  for path, expected in pairs { ["a/b/c"] = { "a/b", "c" }, ["a//b//"] = { "a", "b" }, a = { ".", "a" },
    ["/a"] = { "/", "a" }, ["/"] = { "/", "" }, [""] = { ".", "" } } do
    equal({ fs.split(path) }, expected)
  end
end)

case("an extension starts at the last period of a name, but not at its start", function()
  for path, extension in pairs { ["a.tar.gz"] = ".gz", ["x.d/a"] = "", [".profile"] = "", ["x/.a.b"] = ".b",
    [".."] = "" } do
    values(fs.split_extension(path)).are(path:sub(1, #path - #extension), extension)
  end
end)

case("normalize drops what says nothing", function()
  for path, expected in pairs { ["a//b/./c/"] = "a/b/c", ["a/../.."] = "..", ["/../a/.."] = "/", [""] = ".",
    ["../../a/b/../c"] = "../../a/c", ["./a/.."] = "." } do
    equal(fs.normalize(path), expected)
  end
end)

case("absolute and relative start at the working folder", "posix", function()
  equal(fs.absolute "x/../y", fs.working_folder() .. "/y")
  values(fs.absolute "/a/./b", fs.relative(fs.absolute "x/y")).are("/a/b", "x/y")
  values(fs.relative("/a/bc/d", "/a/b"), fs.relative("/a", "/a"), fs.relative("/a", "/")).are("../bc/d", ".", "a")
end)
