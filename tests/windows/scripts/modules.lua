-- perigee.fs and perigee.process on Windows.
local fs = require "perigee.fs"
local process = require "perigee.process"
local first = 0
while arg[first - 1] do first = first - 1 end
local lua = fs.absolute(arg[first])
local folder = os.tmpname():gsub("\\", "/")
fs.make_folder(folder)

local echo = folder .. "/echo.lua"
fs.write(echo, 'for _, word in ipairs(arg) do io.write("<", word, ">") end')

case("paths have drives, shares and both kinds of slash", function()
  equal(fs.normalize([[C:\a\..\..\b\.\c\]]), "C:/b/c")
  equal(fs.normalize([[\\server\share\..\a]]), "//server/share/a")
  equal(fs.join("a", [[D:\b]], "c"), "D:/b/c")
  values(fs.split([[C:\a]])).are("C:/", "a")
  equal(fs.relative([[c:\A\b]], "C:/a/c"), "../b")
  equal(fs.relative("D:/a", "C:/a"), "D:/a")
  matches(fs.absolute("/a"), "^%a:/a$")
end)

case("files have names in UTF-8, and their bytes stay as they are", function()
  fs.make_folder(folder .. "/日本/é")
  fs.write(folder .. "/日本/é/ü.TXT", "old")
  fs.write(folder .. "/日本/é/ü.TXT", "a\nb\r\n\26c")
  equal(fs.read(folder .. "\\日本\\é\\ü.TXT"), "a\nb\r\n\26c")
  equal(fs.glob(folder .. "/**/[Ü]*.t?t"), { folder .. "/日本/é/ü.TXT" })
  assert(io.open(folder .. "/日本/é/ü.TXT")):close()
  fs.copy(folder .. "/日本", folder .. "/copy")
  fs.set_mode(folder .. "/copy/é/ü.TXT", "444")
  check(not fs.write(folder .. "/copy/é/ü.TXT", "new"))
  fs.remove_tree(folder .. "/copy")
  equal(fs.list(folder), { "echo.lua", "日本" })
end)

local words = { "", "a b", 'a"b', '"', "\\", 'a\\"b', "a b\\", "*", "!PATH!", "a&echo b", '"&echo b&"', "^",
                "a|b", "<a>", "(a)", "a,b;c=d" }
local words_with_percent = { "%PATH%", "%%PATH%%", "100%", "a%20b", "%1", "%*", "%~1", '"%PATH:a=&echo b&%"' }

case("arguments reach a program as they are", function()
  for _, list in ipairs { words, words_with_percent } do
    equal(process.run({ lua, echo, "é\n日本", table.unpack(list) }).stdout, "<é\r\n日本><" .. table.concat(list, "><") .. ">")
  end
end)

case("arguments stay text on their way through a batch file", function()
  local batch = folder .. "/pass on.bat"
  fs.write(batch, ('@"%s" "%s" %%*\r\n'):format((lua:gsub("/", "\\")), echo))
  for _, word in ipairs(words) do equal(process.run({ batch, word }).stdout, "<" .. word .. ">") end
  equal(process.run({ "pass on", "a&b", env = { PATH = folder } }).stdout, "<a&b>")
  equal(process.run({ batch .. ". ", "a&b" }).stdout, "<a&b>")
end)

case("a batch file does not run with what cannot stay text", function()
  local function refusal(name, ...)
    fs.write(folder .. "/" .. name, "@echo x> ran\r\n")
    local result, message = process.run { folder .. "/" .. name, cwd = folder, ... }
    values(result, fs.exists(folder .. "/ran")).are(nil, false)
    return message
  end
  for _, name in ipairs { "mark.bat", "mark.CMD" } do
    for _, word in ipairs(words_with_percent) do matches(refusal(name, "plain", word), "takes no '%%'") end
    matches(refusal(name, "a\nb"), "no argument with a line break")
    matches(refusal(name, "a\rb"), "no argument with a line break")
    matches(refusal(name, ("a"):rep(8191)), "too long")
  end
  matches(refusal("%OS%.bat"), "takes no '%%'")
  equal(process.run({ folder .. "/mark.bat", "plain", cwd = folder }).code, 0)
  check(fs.exists(folder .. "/ran"))
end)

case("a child has its input, folder, variables and exit code", function()
  local input = ("x"):rep(300000)
  local code = 'io.write(io.read("a")) io.stderr:write(os.getenv("NAME"), tostring(os.getenv("OS")), #io.open("echo.lua"):read(3)) os.exit(300)'
  local result = process.run { lua, "-e", code, stdin = input, cwd = folder, env = { NAME = "é", os = false } }
  values(result.stdout == input, result.stderr, result.code).are(true, "énil3", 300)
end)

case("a child is stopped at its time limit, with its descendants", function()
  local code = ('require("perigee.process").run { %q, "-e", "while true do end", stdout = io.stdout }'):format(lua)
  local result = process.run { lua, "-e", code, timeout = 2 }
  values(result.timed_out, result.signal).are(true, 15)
end)

fs.remove_tree(folder)
