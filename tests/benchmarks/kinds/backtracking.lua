-- Backtracking: counts the ways to fill a Sudoku that has too few clues.
local puzzle = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6........................."

local rows, columns, boxes, open_cells = {}, {}, {}, {}
for i = 1, 9 do
  rows[i], columns[i], boxes[i] = {}, {}, {}
  for digit = 1, 9 do rows[i][digit], columns[i][digit], boxes[i][digit] = false, false, false end
end

local function mark(cell, digit, is_used)
  cell.row[digit], cell.column[digit], cell.box[digit] = is_used, is_used, is_used
end

for y = 0, 8 do
  for x = 0, 8 do
    local cell = { row = rows[y + 1], column = columns[x + 1], box = boxes[y - y % 3 + math.floor(x / 3) + 1] }
    local clue = tonumber(puzzle:sub(y * 9 + x + 1, y * 9 + x + 1))
    if clue then mark(cell, clue, true) else open_cells[#open_cells + 1] = cell end
  end
end

local function solutions(index)
  local cell = open_cells[index]
  if not cell then return 1 end
  local count = 0
  for digit = 1, 9 do
    if not (cell.row[digit] or cell.column[digit] or cell.box[digit]) then
      mark(cell, digit, true)
      count = count + solutions(index + 1)
      mark(cell, digit, false)
    end
  end
  return count
end

print(solutions(1))
