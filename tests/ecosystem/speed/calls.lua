-- Calls a C function that does next to nothing.
local pattern_type = require("lpeg").type
local count = 0
for i = 1, 20000000 do
  if not pattern_type(i) then count = count + 1 end
end
print(count)
