-- Matrices in nested tables: a product, then Gaussian elimination with row swaps.
local function matrix(size, entry)
  local rows = {}
  for i = 1, size do
    local row = {}
    for j = 1, size do row[j] = entry(i, j) end
    rows[i] = row
  end
  return rows
end

local function multiply(a, b)
  local size = #a
  return matrix(size, function(i, j)
    local row, sum = a[i], 0.0
    for k = 1, size do sum = sum + row[k] * b[k][j] end
    return sum
  end)
end

local function log_determinant(m)
  local size, result = #m, 0.0
  for column = 1, size do
    local best = column
    for i = column + 1, size do
      if math.abs(m[i][column]) > math.abs(m[best][column]) then best = i end
    end
    m[column], m[best] = m[best], m[column]
    local pivot = m[column]
    result = result + math.log(math.abs(pivot[column]))
    for i = column + 1, size do
      local row = m[i]
      local factor = row[column] / pivot[column]
      for j = column, size do row[j] = row[j] - factor * pivot[j] end
    end
  end
  return result
end

for size = 190, 230, 20 do
  local a = matrix(size, function(i, j) return i == j and 2.0 or 1 / (i + 2 * j) end)
  print(("%.6f"):format(log_determinant(multiply(a, a))))
end
