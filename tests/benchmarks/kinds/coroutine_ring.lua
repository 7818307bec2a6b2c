-- A ring of coroutines passes a token round, and a pipeline of generators sieves primes.
local ring = {}
for id = 1, 503 do
  ring[id] = coroutine.wrap(function(token)
    while true do token = coroutine.yield((token + id) % 65521) end
  end)
end
local token = 0
for _ = 1, 6000 do
  for _, pass in ipairs(ring) do token = pass(token) end
end

local function without_multiples(source, prime)
  return coroutine.wrap(function()
    for n in source do
      if n % prime ~= 0 then coroutine.yield(n) end
    end
  end)
end

local numbers = coroutine.wrap(function() for n = 2, 200000 do coroutine.yield(n) end end)
local primes = 0
for _ = 1, 86 do
  numbers, primes = without_multiples(numbers, numbers()), primes + 1
end
for _ in numbers do primes = primes + 1 end
print(token, primes)
