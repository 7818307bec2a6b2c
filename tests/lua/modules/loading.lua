-- marks: since-5.1 perigee
local names = { "perigee.fs", "perigee.json", "perigee.process", "perigee.time" }

local function keys_of(owner)
  local keys = {}
  for key in pairs(owner) do keys[key] = true end
  return keys
end

case("nothing shows of the modules until they are required, and they add no global", function()
  local globals = keys_of(_G)
  for name in pairs(package.preload) do check(luajit and not name:find "perigee", name) end
  values(getmetatable(package.preload), #(package.searchers or package.loaders)).are(nil, 4)
  for _, name in ipairs(names) do
    equal(package.loaded[name], nil)
    check(type(require(name)) == "table" and rawequal(require(name), package.loaded[name]))
  end
  equal(keys_of(_G), globals)
end)

case("another name below perigee is missing like any module", function()
  -- The search paths may have the word too, in the name of the program's folder.
  local function message_for(name) return (error_of(require, name):gsub("perigee", "another")) end
  equal(message_for "perigee.no", message_for "another.no")
end)

case("package.preload goes first", function()
  package.loaded["perigee.time"], package.preload["perigee.time"] = nil, function() return "mock" end
  equal(require "perigee.time", "mock")
end)
