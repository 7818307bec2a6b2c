-- A first script: one hot loop at the top level, in which everything is a global. It estimates pi from random points.
seed = 12345
inside = 0
samples = 3500000

function uniform()
  seed = seed * 16807 % 2147483647
  return seed / 2147483647
end

count = 0
while count < samples do
  x = uniform()
  y = uniform()
  if math.sqrt(x * x + y * y) <= 1 then inside = inside + 1 end
  count = count + 1
end
print(string.format("%.6f", 4 * inside / samples))
