-- Operator overloading on small vectors: particles on springs, with a new vector for every result.
local Vector = {}
Vector.__index = Vector

local function vector(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vector) end

function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y, a.z + b.z) end
function Vector.__sub(a, b) return vector(a.x - b.x, a.y - b.y, a.z - b.z) end
function Vector.__mul(a, scale) return vector(a.x * scale, a.y * scale, a.z * scale) end
function Vector:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vector:length() return math.sqrt(self:dot(self)) end

local particles, gravity, dt = {}, vector(0.0, -9.8, 0.0), 0.002
for i = 1, 50 do
  particles[i] = { position = vector(i * 1.0, 0.0, math.sin(i)), velocity = vector(0.0, 0.0, 0.0) }
end

for _ = 1, 5000 do
  for i = 2, #particles do
    local particle = particles[i]
    local offset = particles[i - 1].position - particle.position
    local force = offset * (40 * (1 - 1 / offset:length())) + gravity - particle.velocity * 20
    particle.velocity = particle.velocity + force * dt
    particle.position = particle.position + particle.velocity * dt
  end
end
print(("%.4f"):format(particles[#particles].position:length()))
