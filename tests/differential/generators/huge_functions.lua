-- One function of hundreds or thousands of statements, as programs that write Lua make them. Each form strains another
-- part of the compilers: registers, constants, jumps, merges, inlining, or objects that need not be made.
local random = require "generators.random"

local integer, pick = random.integer, random.pick

-- In a form, INT and NUM are any variables of those kinds, and K is the number of the statement.
local forms = {
  { "NUM = NUM % (NUM + K.5)", "INT = INT + K", "NUM = NUM / 2 + INT % 7" },
  { "INT = INT * 31 + INT ~ K", "INT = (INT >> 3) - INT // K", "NUM = NUM // 3 + K.25" },
  { "if INT & 1 == 0 then INT = INT + K else NUM = NUM / 4 + 1 end", "INT = INT > INT and INT - K or K" },
  { "if turn % 3 == K % 3 then goto skipK end INT = INT + K ::skipK::" },
  { "for j = 1, 2 do INT = INT + j * K end", "repeat INT = INT + 1 until INT & 1 == 0 or turn" },
  { "INT = add(INT, K)", "INT = add(add(INT, 1), add(INT, K))", "INT = select(2, pcall(add, INT, K))" },
  { "record.fK = INT", "INT = INT + (record.fK or K)", "list[K] = INT", "INT = (list[K - 1] or 0) + 1" },
  { "do local p = { x = INT, y = { K, NUM } } INT = p.x + p.y[1] end" },
  { "do local function get() return INT + K end INT = get() end" },
  { "INT = INT + #('text K' .. turn)", "INT = INT + ('K'):byte(-1)", "NUM = math.abs(NUM - K) / 2" },
}

local function write_statements(lines, count, variables)
  local chosen = { pick(forms), pick(forms) }
  for number = 1, count do
    lines[#lines + 1] = "  " .. pick(pick(chosen)):gsub("K", number):gsub("%u%u%u", function(kind)
      return (kind == "INT" and "i" or "f") .. integer(1, variables)
    end)
  end
end

local function write_branches(lines, count, variables)
  lines[#lines + 1] = ("  local choice = turn * 7919 %% %d"):format(count)
  lines[#lines + 1] = "  if choice == 0 then i1 = 0"
  for number = 1, count do
    lines[#lines + 1] = ("  elseif choice == %d then i%d = i1 + %d"):format(number, integer(1, variables), number)
  end
  lines[#lines + 1] = "  end"
end

local function write_literal(lines, count, variables)
  local function tree(leaves)
    if leaves <= 1 then return ("{ x = i%d + turn, y = f%d }"):format(integer(1, variables), integer(1, variables)) end
    local width = integer(2, 12)
    return "{ " .. random.several(width, width, function() return tree(leaves // width) end, ", ") .. " }"
  end
  lines[#lines + 1] = "  local tree = " .. tree(count)
  lines[#lines + 1] = "  while tree[1] do tree = tree[turn % #tree + 1] end i1, f1 = tree.x, tree.y"
end

-- The function is the body of a loop, or is called from one. With a `stretch` of 20 it gets hot by itself.
return function(_, stretch, _, dialect)
  local variables, names = pick { 2, 8, 14, 45 }, {}
  local lines = { "local record, list = {}, {}", "local function add(a, b) return a + b end" }
  for number = 1, variables do
    lines[#lines + 1] = ("local i%d, f%d = %d, %d.5"):format(number, number, number, number)
    names[number] = ("i%d, f%d"):format(number, number)
  end
  local is_called, turns = random.chance(40), math.ceil(stretch * stretch * 40)
  lines[#lines + 1] = is_called and "local function body(turn)" or ("for turn = 1, %d do"):format(turns)
  local write = pick { write_statements, write_statements, write_statements, write_branches, write_literal }
  -- LuaJIT refuses a jump over more than 32,767 instructions.
  write(lines, pick(dialect == "luajit" and { 300, 1000, 1500 } or { 300, 1000, 2500, 6000 }), variables)
  lines[#lines + 1] = "end"
  if is_called then lines[#lines + 1] = ("for turn = 1, %d do body(turn) end"):format(turns) end
  lines[#lines + 1] = ("emit(digest(record, list, %s))"):format(table.concat(names, ", "))
  return table.concat(lines, "\n") .. "\n"
end
