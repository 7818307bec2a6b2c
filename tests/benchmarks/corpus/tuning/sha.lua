-- pure_lua_SHA computes seven hashes, HMACs and Base64. It has separate code for each Lua, and for LuaJIT's FFI.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

local sha = require "sha2"
local text = generate.bytes(4096):rep(job.times(300))
for _, name in ipairs { "md5", "sha1", "sha256", "sha512", "sha3_256", "blake2b", "blake3" } do
  checksum.text(sha[name](text))
end
local key = "secret"
for i = 1, job.times(2500) do key = sha.hmac(sha.sha256, key, "message " .. i) end
checksum.text(key)
checksum.text(sha.md5(sha.bin_to_base64(text:sub(1, 300000))))
