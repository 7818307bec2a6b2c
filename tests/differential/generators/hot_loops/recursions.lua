-- Functions that call themselves, or that pass a callback on, until an argument or the callee is not the usual one.
local random = require "generators.random"

local weighted = random.weighted

local statements = weighted {
  4, "ADD descend(i % 5, step)", 3, "ADD count(tree, step)", 3, "ADD loop(i % 6, 0, step)",
  1, "ADD select(<1 -1>, split(i % 4, step))", 1, "if i == 2 then ADD coroutine.wrap(descend)(depth, step) end",
  3, "ADD fork(i % 5, <step 1 i>)", 2, "ADD size(tree, <1 2>)", 2, "ADD halve(<1 step>, i % 7)",
  3, "each(tree, function(v) ADD v * step end)", 2, "ADD total(tree, step)",
  2, "local order = compare(i % 3, step) if order <LT> 0 then s = s + 1 elseif order ~= 0 then s = s * 3 end",
}

local changes = weighted {
  4, "step = <0.5 '2' 0/0 nil 3>", 2, "depth = <60 150>", 2, "tree[<1 2>] = <0.5 4 {1,{2.5}} false>",
  2, "odd = <0 1 2>", 2, "descend = make(<2 0.5>)", 2, "redirect(make(<3 1.5>))", 1, "redirect(<math.max nil>)",
  1, "collectgarbage()",
}

return function()
  return {
    setup = {
      "local step, depth, odd, tree = <1 2>, 3, -1, { { 1, 2 }, 3, { { 4 }, 5 } }",
      "local function make(weight) local again local function descend(n, by) if n <LT>= 0 then return weight end "
        .. "if n == odd then return again(n - <1 1.0>, <nil 0.5 by>) or 0 end return (by or 9) + again(n - 1, by) end "
        .. "again = descend return descend, function(other) again = other end end",
      "local descend, redirect = make(1)",
      "local function count(node, by) if type(node) ~= 'table' then return node * by end "
        .. "local sum = 0 for i = 1, #node do sum = sum + count(node[i], by) end return sum end",
      "local function loop(n, sum, by) if n == 0 then return sum end if n == odd then return loop(n - 1, sum) end "
        .. "return loop(n - 1, sum + (by or 7), by) end",
      "local function fork(n, by) <s=s+1 n=n-1 by=n _=0> if ENDS then return by end "
        .. "if n <LT> 0 then return 0 end return fork(n - <1 1 1.0>, by) + fork(n - 2, <by n>) end",
      "local function size(node, at) if <not(node) node==nil> then return 1 end "
        .. "if type(node) ~= 'table' then return 3 end return size(node[at], 1) + size(node[3 - at], 2) end",
      "local function halve(low, high) if low <GE ==> high then return low end "
        .. "local middle = (low + high) // 2 if not (middle <LT> high and middle <GE> low) then return 0 end "
        .. "return halve(low, middle) + halve(middle + 1, high) end",
      "local function split(n, by) if n == 0 then return by, 1 end return n, split(n - 1, by) end",
      "local function each(node, visit) for i = 1, #node do local v = node[i] "
        .. "if type(v) == 'table' then each(v, visit) else visit(v) end end end",
      "local function total(node, by) local sum = 0 each(node, function(v) sum = sum + v * by end) return sum end",
      "local function compare(a, b) if a == b then return 0 elseif a <LT> b then return -1 end return <1 0.5> end",
    },
    state = "step, depth, tree", turns = 6, statements = statements, changes = changes, lengths = { 1, 1, 2 },
    inner_turns = 12,
    words = {
      SIZE = 6, ADD = { "f = f +", "f = f + i *" }, ENDS = { "n <LT> 2", "n == 0", "1 <GE> n", "not (n <GT> by)" },
    },
  }
end
