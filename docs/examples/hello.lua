local name, sum = ... or "world", 0
for i = 1, 100000000 do sum = sum + i % 7 end
print(("Hello, %s! The sum is %d."):format(name, sum))
