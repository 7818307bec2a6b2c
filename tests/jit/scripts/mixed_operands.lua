-- marks: since-5.1
-- Operators that meet both numbers and objects.
local turns = hot * 8

local Boxed = {}
local function box(n) return setmetatable({ n = n }, Boxed) end
local function open(x) return type(x) == "table" and x.n or x end
function Boxed.__add(a, b) return box(open(a) + open(b)) end
function Boxed.__sub(a, b) return box(open(a) - open(b)) end
function Boxed.__mul(a, b) return box(open(a) * open(b)) end
function Boxed.__unm(a) return box(-a.n) end

local function formula(a, b) return -(a - b) + 2 * a + (b - 0.5) end

case("each mix of numbers and objects gives its own kind of result", function()
  local lefts, rights = { 3, 3.5, box(3) }, { 4, box(4), 4.5, box(4.5) }
  for turn = 1, turns do
    local a, b = lefts[turn % 3 + 1], rights[turn % 4 + 1]
    local result = formula(a, b)
    check(open(result) == open(a) + 2 * open(b) - 0.5)
    check((type(result) == "number") == (type(a) == "number" and type(b) == "number"))
  end
end)

case("a string, another class and nil come late", function()
  for turn = 1, turns do formula(turn % 2 == 0 and 1 or box(1), 2) end
  equal(formula("3", 4), 10.5)
  equal(formula(1, setmetatable({}, { __sub = function() return 1 end })), 2)
  local ok, message = pcall(formula, 1, nil)
  check(not ok and message:find("arithmetic on") and message:find("'b'"), message)
end)
