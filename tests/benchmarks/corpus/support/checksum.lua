-- The checksum of a job's results. All sums stay below 2^53, so integers and doubles give the same value.
local checksum = {}
local modulus = 1000000007
local sum, count = 0, 0

-- The fraction is dropped, so scale a float to the precision that matters.
function checksum.number(number)
  sum, count = (sum * 31 + math.floor(number)) % modulus, count + 1
end

-- Jobs produce the same text many times, and reading it byte by byte each time would become part of the benchmark.
local function text_adder(radix)
  local digests = {}
  return function(text)
    local digest = digests[text]
    if not digest then
      digest = #text
      for i = 1, #text do
        local byte = text:byte(i)
        digest = (digest * radix + byte * byte) % modulus
      end
      digests[text] = digest
    end
    checksum.number(digest)
  end
end

checksum.text = text_adder(257)

-- For text whose parts come in the order of `pairs`: each byte counts, and its position does not.
checksum.unordered_text = text_adder(1)

-- Plain data without cycles, whose keys are strings or 1..n. The order of `pairs` does not matter.
function checksum.value(value)
  if type(value) == "number" then
    checksum.number(value * 1024)
  elseif type(value) ~= "table" then
    checksum.text(tostring(value))
  else
    local names = {}
    for key in pairs(value) do
      if type(key) == "string" then names[#names + 1] = key end
    end
    table.sort(names)
    checksum.number(#value)
    for i = 1, #value do checksum.value(value[i]) end
    for _, name in ipairs(names) do
      checksum.text(name)
      checksum.value(value[name])
    end
  end
end

function checksum.result()
  assert(count > 0, "the job added nothing to the checksum")
  return ("%.0f"):format(sum)
end

return checksum
