-- Pure Lua Crypto agrees on keys by Curve25519, and seals messages with Salsa20, Poly1305 and ChaCha20.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local box, chacha, base64 = require "plc.box", require "plc.chacha20", require "plc.base64"
local message = generate.words(6000)
local key, nonce = generate.bytes(32), generate.bytes(24)
for _ = 1, job.times(6) do
  local ours, theirs = generate.bytes(32), generate.bytes(32)
  local sealed = box.box(message, nonce, box.public_key(theirs), ours)
  assert(box.box_open(sealed, nonce, box.public_key(ours), theirs) == message)
  -- The sealed message starts with a tag that depends on all of it.
  checksum.text(sealed:sub(1, 16))
  checksum.text(base64.encode(chacha.encrypt(key, 1, nonce:sub(1, 12), message)))
end
