-- What a driver needs to set up its program. Like every file of the corpus, this one is valid from Lua 5.1 to 5.5.
local job = { scale = 1 }

-- The amount of work: `count` at scale 1.
function job.times(count)
  return math.max(1, math.floor(count * job.scale))
end

-- Lets `require` find the modules in a folder of the checkout.
function job.use(folder)
  package.path = folder .. "/?.lua;" .. folder .. "/?/init.lua;" .. package.path
end

function job.read(path)
  local file = assert(io.open(path, "rb"))
  local text = file:read("*a")
  file:close()
  return text
end

-- Runs source text, which may lack parts of the file that it came from, such as an interactive main loop.
function job.run(source, name, ...)
  return assert((loadstring or load)(source, "=" .. name))(...)
end

return job
