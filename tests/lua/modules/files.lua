-- marks: since-5.1 perigee posix
local fs = require "perigee.fs"
local json = require "perigee.json"
local process = require "perigee.process"

local ENOENT, EEXIST, ENOTDIR, EISDIR, EINVAL, ELOOP = 2, 17, 20, 21, 22, 40
local file_type = getmetatable(io.stdout).__name and "FILE%*" or "userdata"
local home = fs.working_folder()

-- The body runs in a new folder with these files. A name that ends in a slash is a folder, and "->" starts a link.
local function case_with(sentence, files, body)
  case(sentence, function()
    local temporary = assert(fs.temporary_folder())
    assert(fs.set_working_folder(temporary.path))
    for path, content in pairs(files) do
      assert(fs.make_folder(path:match "^(.*)/" or "."))
      if content:find "^%->" then
        assert(fs.make_link(content:sub(3), path))
      elseif not path:find "/$" then
        local file = assert(io.open(path, "wb"))
        assert(file:write(content) and file:close())
      end
    end
    local succeeded, problem = xpcall(function() body(temporary.path) end, debug.traceback)
    assert(fs.set_working_folder(home))
    assert(temporary:close())
    if not succeeded then error(problem, 0) end
  end)
end

local function walked(...)
  local paths = {}
  for path, kind in fs.walk(...) do paths[#paths + 1] = path .. ":" .. kind end
  return table.concat(paths, " ")
end

local function code_of(result, _, code)
  return result == nil and code
end

case_with("read and write keep every byte, at any size", {}, function()
  for _, size in ipairs { 0, 1, 40, 41, 70000, 3000000 } do
    local text = ("\0\r\n\255x"):rep(math.floor(size / 5) + 1):sub(1, size)
    values(fs.write("file", text)).are(true)
    check(fs.read "file" == text)
  end
  equal(fs.list ".", { "file" })
end)

case("read takes a file whose size is not what the system says", function()
  matches(fs.read "/proc/self/status", "\nPid:%s+" .. process.id() .. "\n")
end)

case_with("a failure of the system is nil, a message with the path, and a code", { ["folder/"] = "" }, function()
  values(fs.read "missing").are(nil, "missing: No such file or directory", ENOENT)
  values(fs.read "folder").are(nil, "folder: Is a directory", EISDIR)
  values(fs.write("missing/file", "")).are(nil, "missing/file: No such file or directory", ENOENT)
  values(fs.write("folder", "")).are(nil, "folder: Is a directory", EISDIR)
  values(fs.move("missing", "new")).are(nil, "missing: No such file or directory", ENOENT)
  values(fs.move("folder", "no/new")).are(nil, "no/new: No such file or directory", ENOENT)
  for _, name in ipairs { "list", "status", "link_status", "remove", "read_link", "real_path", "set_working_folder" } do
    values(fs[name] "missing").are(nil, "missing: No such file or directory", ENOENT)
  end
  values(code_of(fs.write("", "")), code_of(fs.make_folder "")).are(ENOENT, ENOENT)
  matches(select(2, fs.read(("x"):rep(100000))), "^x+%.%.%.: File ?name too long$")
  equal(fs.list ".", { "folder" })
end)

case_with("write replaces a file as a whole, and keeps its mode", { file = "old" }, function()
  assert(fs.set_mode("file", "751"))
  local reader = assert(io.open "file")
  assert(fs.write("file", "new"))
  values(reader:read "*a", fs.read "file", fs.status "file".mode).are("old", "new", "751")
  reader:close()
  io.open("usual", "w"):close()
  assert(fs.write("new", ""))
  equal(fs.status "new".mode, fs.status "usual".mode)
end)

case_with("write keeps the owner for the superuser, and stops others at a read-only file", { file = "old" }, function()
  assert(fs.set_mode("file", "444"))
  if process.run { "chown", "12345:54321", "file" }.code == 0 then
    assert(fs.write("file", "new"))
    local status = fs.status "file"
    values(status.user, status.group, status.mode).are(12345, 54321, "444")
  elseif fs.status "file".user ~= 0 then
    values(fs.write("file", "new")).are(nil, "file: Permission denied", 13)
  end
  equal(fs.list ".", { "file" })
end)

case_with("write goes through links, and leaves them",
  { ["a/link"] = "->../b/link", ["b/link"] = "->file", loop = "->loop" }, function()
    for _, text in ipairs { "made", "replaced" } do
      assert(fs.write("a/link", text))
      values(fs.read "b/file", fs.is_link "a/link", fs.is_link "b/link").are(text, true, true)
    end
    equal(code_of(fs.write("loop", "")), ELOOP)
  end)

case_with("a named pipe is read and written in place", {}, function()
  equal(process.run { "mkfifo", "pipe" }.code, 0)
  local reader = process.start { "cat", "pipe" }
  assert(fs.write("pipe", "in"))
  equal(reader.stdout:read "a", "in")
  local writer = process.start { "sh", "-c", "printf out > pipe" }
  values(fs.read "pipe", fs.status "pipe".type, walked ".").are("out", "pipe", "./pipe:pipe")
  values(reader:wait().code, writer:wait().code).are(0, 0)
end)

local file_and_links = { file = "12345", link = "->file", dead = "->no" }

case_with("status describes a file, and link_status a link", file_and_links, function(root)
  assert(fs.set_mode("file", "0640"))
  assert(fs.set_modified("file", 1000000000.25))
  local status = fs.status "link"
  values(status.type, status.size, status.mode, status.modified).are("file", 5, "640", 1000000000.25)
  equal(status.user .. "\n", process.run { "id", "-u" }.stdout)
  values(fs.link_status "link".type, fs.status ".".type, fs.status "/dev/null".type).are("link", "folder", "device")
  values(fs.exists "link", fs.is_file "link", fs.is_folder "link", fs.is_link "link").are(true, true, false, true)
  values(fs.exists "dead", fs.is_file "dead", fs.is_link "dead", fs.is_link "file").are(false, false, true, false)
  values(fs.read_link "dead", fs.real_path "link", fs.working_folder()).are("no", root .. "/file", root)
  matches(error_of(fs.set_mode, "file", 755), "a string of octal digits expected")
  matches(error_of(fs.set_mode, "file", "789"), "a string of octal digits expected")
end)

local unordered = { b = "", B = "", [".a"] = "", ["é"] = "", ["d/"] = "" }

case_with("list gives names in byte order, as a JSON array", unordered, function()
  equal(fs.list ".", { ".a", "B", "b", "d", "é" })
  equal(json.encode(fs.list "d"), "[]")
end)

case_with("make_folder makes the folders above, and accepts one that exists", { file = "" }, function(root)
  values(fs.make_folder "a/b//c/", fs.make_folder "a/b", fs.make_folder(root .. "/x/y")).are(true, true, true)
  equal(walked "a" .. " " .. walked "x", "a/b:folder a/b/c:folder x/y:folder")
  values(fs.make_folder "file").are(nil, "file: File exists", EEXIST)
  values(fs.make_folder "file/a/b").are(nil, "file: File exists", EEXIST)
end)

local tree = { ["t/a/x.lua"] = "x", ["t/a/up"] = "->..", ["t/b.lua"] = "b", ["t/dead"] = "->no", ["t/out"] = "->../o",
  ["t/.git/y.lua"] = "y", ["t/empty/"] = "", ["o/z.lua"] = "z" }
local in_tree = "t/.git:folder t/.git/y.lua:file t/a:folder t/a/up:link t/a/x.lua:file t/b.lua:file t/dead:link t/empty:folder "

case_with("walk gives a folder before what it holds, and follows no link", tree, function()
  equal(walked "t", in_tree .. "t/out:link")
  equal(walked "t/", in_tree .. "t/out:link")
  equal(walked "t/empty", "")
  fails(function() fs.walk "missing" end, "missing: No such file or directory")
end)

case_with("walk follows links if asked, but not in a circle", tree, function()
  equal(walked("t", { follow_links = true }), in_tree .. "t/out:folder t/out/z.lua:file")
  fails(function() fs.walk("t", { follow = true }) end, "bad argument #2 to 'walk' (unknown option 'follow')")
end)

case_with("walk skips what it is told to, and what the loop removes", tree, function()
  local function skip(path, kind) return kind == "link" or path == "t/.git" end
  equal(walked("t", { skip = skip }), "t/a:folder t/a/x.lua:file t/b.lua:file t/empty:folder")
  local count = 0
  for path in fs.walk "t" do count = count + (assert(fs.remove_tree(path)) and 1) end
  values(count, fs.list "t").are(6, {})
end)

case_with("a folder that walk cannot read is an error, or goes to on_error", { ["t/a/"] = "", ["t/b"] = "" }, function()
  local function walk_with(options)
    assert(fs.remove_tree "t/a" and fs.make_folder "t/a")
    local next_path = fs.walk("t", options)
    equal(next_path(), "t/a")
    assert(fs.remove "t/a" and fs.make_link("a", "t/a"))
    return next_path()
  end
  local failure = error_of(walk_with)
  local in_a_loop = select(2, io.open "t/a") -- each C library has its own words for it
  equal(failure:sub(-#in_a_loop), in_a_loop)
  local heard
  values(walk_with { on_error = function(...) heard = { ... } end }).are("t/b", "file")
  equal(heard, { in_a_loop, ELOOP })
end)

case_with("glob matches as a shell does", tree, function(root)
  for pattern, expected in pairs {
    ["t/*.lua"] = "t/b.lua", ["*/?.lua"] = "o/z.lua t/b.lua", ["t/[a-b]*"] = "t/a t/b.lua", ["t/.*"] = "t/.git",
    ["t/*/*.lua"] = "t/a/x.lua t/out/z.lua", ["**/*.lua"] = "o/z.lua t/a/x.lua t/b.lua",
    ["t/**/**/x.lua"] = "t/a/x.lua",
    ["t/a/**"] = "t/a/up t/a/x.lua", ["t/*/"] = "t/a t/empty t/out", ["t/dead"] = "t/dead", ["t/b\\.lua"] = "t/b.lua",
    ["no/*"] = "", ["t/b.lua/*"] = "", [""] = "", [root .. "/o/*"] = root .. "/o/z.lua",
  } do
    values(pattern, table.concat(fs.glob(pattern), " ")).are(pattern, expected)
  end
  assert(fs.move("o", "[o]*"))
  equal(fs.glob("*.lua", "[o]*"), { "[o]*/z.lua" })
  values(code_of(fs.glob("*", "no")), code_of(fs.glob("*", "t/b.lua"))).are(ENOENT, ENOTDIR)
end)

case_with("copy keeps bytes, modes and links", tree, function()
  assert(fs.set_mode("t/b.lua", "4751") and fs.set_mode("t/a", "555"))
  values(fs.copy("t", "c")).are(true)
  equal(walked "c", (walked "t":gsub("%f[%w]t/", "c/")))
  values(fs.read "c/a/x.lua", fs.read_link "c/out", fs.status "c/b.lua".mode, fs.status "c/a".mode)
    .are("x", "../o", "751", "555")
  assert(fs.copy("t/out", "followed") and fs.copy("t/b.lua", "t/b.lua"))
  values(walked "followed", fs.read "t/b.lua").are("followed/z.lua:file", "b")
end)

case_with("copy merges folders, and writes through no link in the way",
  { ["a/file"] = "new", ["b/file"] = "->../outside", ["b/other"] = "", outside = "old" }, function()
    assert(fs.copy("a", "b"))
    values(walked "b", fs.read "b/file", fs.read "outside").are("b/file:file b/other:file", "new", "old")
  end)

case_with("copy replaces a link that is in a folder's way",
  { ["a/in/file"] = "new", ["b/in"] = "->../outside", ["outside/file"] = "old" }, function()
    assert(fs.copy("a", "b"))
    values(walked "b", fs.read "b/in/file", fs.read "outside/file").are("b/in:folder b/in/file:file", "new", "old")
  end)

case_with("no link is copied or moved over its own target", { ["a/f"] = "kept", ["links/f"] = "->../a/f" }, function()
  values(code_of(fs.copy("links", "a")), code_of(fs.move("links/f", "a/f")), fs.read "a/f").are(EINVAL, EINVAL, "kept")
end)

case_with("a write to a descriptor's name goes to that descriptor", { log = "0" }, function(root)
  local log = io.open("log", "a")
  for _, number in ipairs(fs.list "/dev/fd") do
    if fs.read_link("/dev/fd/" .. number) == root .. "/log" then assert(fs.write("/dev/fd/" .. number, "1")) end
  end
  check(log:write "2" and log:close())
  equal(fs.read "log", "012")
end)

case_with("copy refuses a folder's own inside, and a folder in a file's place", tree, function()
  for _, inside in ipairs { "t", "t/new", "t/a/up/a/new" } do equal(code_of(fs.copy("t", inside)), EINVAL) end
  values(code_of(fs.copy("t/b.lua", "o")), code_of(fs.copy("o", "t/b.lua"))).are(EISDIR, EEXIST)
  equal(walked "t", in_tree .. "t/out:link")
end)

local function folder_on_another_file_system()
  local setting = os.getenv "TMPDIR"
  process.set_env("TMPDIR", "/dev/shm")
  local folder = fs.temporary_folder()
  process.set_env("TMPDIR", setting)
  return folder
end

case_with("a move that fails halfway leaves the original, and no part of a copy", { ["t/a"] = "kept" }, function(root)
  local elsewhere = folder_on_another_file_system()
  local away = (elsewhere and elsewhere.path or root) .. "/away"
  equal(process.run { "mkfifo", "t/z" }.code, 0) -- it can be renamed, but not copied
  local is_moved = fs.move("t", away) == true
  values(fs.exists "t", fs.exists(away), fs.read((is_moved and away or "t") .. "/a")).are(not is_moved, is_moved, "kept")
end)

case_with("move renames, also to another file system", tree, function(root)
  assert(fs.set_modified("t/b.lua", 1000) and fs.set_modified("t/a", 2000))
  local elsewhere = folder_on_another_file_system()
  local away = (elsewhere and elsewhere.path or root) .. "/away"
  assert(fs.move("t", away))
  values(fs.exists "t", code_of(fs.move(away, "o")) ~= false, fs.list "o").are(false, true, { "z.lua" })
  assert(fs.move(away, "t"))
  values(walked "t", fs.status "t/b.lua".modified, fs.status "t/a".modified)
    .are(in_tree .. "t/out:link", 1000.0, 2000.0)
  equal(fs.exists(away), false)
end)

case_with("removing a tree never follows a link out of it", tree, function()
  assert(fs.make_link("o", "link") and fs.make_link("o", "slashed"))
  values(fs.remove_tree "t", fs.remove_tree "link", fs.remove_tree "slashed/", fs.remove_tree "t")
    .are(true, true, true, true)
  equal(walked ".", "./o:folder ./o/z.lua:file")
  for _, path in ipairs { "", ".", "o/.", "o/..", "o/./" } do equal(code_of(fs.remove_tree(path)), EINVAL) end
  values(fs.remove "o").are(nil, "o: Directory not empty", 39)
  values(fs.remove "o/z.lua", fs.remove "o", fs.list ".").are(true, true, {})
end)

case_with("a tree that is deeper than the longest path can be removed", {}, function(root)
  local name = ("d"):rep(200)
  for _ = 1, 30 do assert(fs.make_folder(name) and fs.set_working_folder(name)) end
  assert(fs.set_working_folder(root))
  values(fs.remove_tree(name), fs.list ".").are(true, {})
end)

case("a temporary folder is private, and lasts until it is closed", function()
  local temporary = fs.temporary_folder "test-"
  local path, kept = temporary.path, fs.temporary_folder().path
  matches(path, "^/.*/test%-......$")
  collectgarbage()
  values(fs.status(path).mode, fs.is_folder(kept)).are("700", true)
  assert(fs.make_folder(path .. "/a/b") and fs.set_mode(path .. "/a", "500"))
  values(temporary:close(), fs.exists(path), temporary:close()).are(true, false, true)
  matches(error_of(fs.temporary_folder, "a/b"), "prefix contains '/'")
  matches(error_of(temporary.close, io.stdout), "perigee.fs.temporary expected, got " .. file_type)
end)

case("a temporary folder is removed at the end of its variable", "5.4", function()
  equal(fs.exists(run [[local temporary <close> = require "perigee.fs".temporary_folder() return temporary.path]]), false)
end)

local odd_names = { "two  words ", [['single' "double" `$(x)` \]], "line\nfeed\n", "\255\195(\128", "-rf", "*?[a]" }

for _, name in ipairs(odd_names) do
  case_with(("the name %s passes through every function"):format((name:gsub("[^ -~]", "_"))), {}, function(root)
    local file = fs.join(name, name)
    assert(fs.make_folder(name) and fs.write(file, name) and fs.set_mode(file, "700") and fs.set_modified(file, 5))
    values(fs.split(file)).are(name, name)
    values(fs.split_extension(file .. ".x")).are(file, ".x")
    values(fs.normalize(file), fs.absolute(file), fs.real_path(file))
      .are(file, root .. "/" .. file, root .. "/" .. file)
    values(fs.relative(file, name), fs.read(file), fs.list(name), fs.glob("*", name))
      .are(name, name, { name }, { file })
    values(fs.glob "**", fs.glob((name:gsub("[*?[\\]", "\\%0"))), walked(name))
      .are({ name, file }, { name }, file .. ":file")
    values(fs.exists(file), fs.is_file(file), fs.is_folder(name), fs.status(file).modified).are(true, true, true, 5.0)

    assert(fs.make_link(name, file .. "l") and fs.copy(name, name .. "c") and fs.move(name .. "c", name .. "m"))
    local link = name .. "m/" .. name .. "l"
    values(fs.read_link(link), fs.is_link(link), fs.link_status(link).size, fs.read(link)).are(name, true, #name, name)
    values(fs.read(file .. "?")).are(nil, file .. "?: No such file or directory", ENOENT)

    assert(fs.write(file, '#!/bin/sh\nprintf "%s|%s|%s" "$1" "$V" "$PWD"'))
    local result = process.run { "./" .. name, name, cwd = name, env = { V = name } }
    equal(result.stdout, name .. "|" .. name .. "|" .. root .. "/" .. name)
    equal(process.find("./" .. file), "./" .. file)
    assert(process.set_env(name, name))
    values(os.getenv(name), process.environment()[name], process.set_env(name, nil)).are(name, name, true)

    local temporary = fs.temporary_folder(name)
    equal(select(2, fs.split(temporary.path)):sub(1, #name), name)
    assert(temporary:close() and fs.set_working_folder(name))
    equal(fs.working_folder(), root .. "/" .. name)
    assert(fs.set_working_folder(root) and fs.remove(file) and fs.remove_tree(name) and fs.remove_tree(name .. "m"))
    equal(fs.list ".", {})
  end)
end

case_with("a path with a zero byte is an error in every function", { a = "kept" }, function()
  local second = { set_mode = "644", set_modified = 0, walk = {} }
  for name, each in pairs(fs) do
    if name ~= "working_folder" and name ~= "script_folder" then
      matches(error_of(each, "a\0b", second[name] or "b"), "bad argument #1 .*%(path contains a zero byte%)")
    end
  end
  for _, name in ipairs { "copy", "glob", "join", "make_link", "move", "relative" } do
    matches(error_of(fs[name], "a", "b\0c"), "bad argument #2 .*%(path contains a zero byte%)")
  end
  values(fs.list ".", fs.read "a").are({ "a" }, "kept")
end)
