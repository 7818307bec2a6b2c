-- A table as a plain list of keys and a list of values, searched from end to end.
local Model = {}
Model.__index = Model

local absent = {}

function Model.new()
  return setmetatable({ keys = {}, values = {} }, Model)
end

function Model:set(key, value)
  local keys, index = self.keys, 1
  while index <= #keys and keys[index] ~= key do index = index + 1 end
  keys[index], self.values[index] = key, value == nil and absent or value
  return self
end

-- Returns the number of fields if `t` has exactly the model's content. Otherwise it raises an error.
function Model:compare(t)
  local expected, visited = 0, 0
  for index, key in ipairs(self.keys) do
    local value = self.values[index]
    if value == absent then value = nil else expected = expected + 1 end
    assert(t[key] == value, "a value differs from the model's")
  end
  for key, value in pairs(t) do
    assert(t[key] == value, "a traversal gives a wrong value")
    visited = visited + 1
  end
  assert(visited == expected, "a traversal gives a wrong number of fields")
  assert((#t == 0 or t[#t] ~= nil) and t[#t + 1] == nil, "the length is no border")
  return expected
end

return Model
