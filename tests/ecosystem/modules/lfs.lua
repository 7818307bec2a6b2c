local lfs = require "lfs"

print(debug.getfenv and debug.getfenv(lfs.dir) == package)
assert(lfs.mkdir "tree")
for size = 1, 5 do
  local file = assert(io.open("tree/file" .. size, "w"))
  assert(lfs.lock(file, "w") and file:write(("x"):rep(size)) and lfs.unlock(file) and file:close())
  print(pcall(lfs.lock, file, "w"))
end
assert(lfs.touch("tree/file1", 1000, 2000) and lfs.link("file2", "tree/link", true))

local lines = {}
for name in lfs.dir "tree" do
  local facts = lfs.symlinkattributes("tree/" .. name)
  if facts.mode ~= "directory" then lines[#lines + 1] = ("%s %s %d"):format(name, facts.mode, facts.size) end
end
table.sort(lines)
assert(#lines == 6)
print(table.concat(lines, "\n"), lfs.attributes("tree/file1", "modification"))
print(lfs.rmdir "tree")
print(pcall(lfs.dir, "absent"))
