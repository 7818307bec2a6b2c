-- diff-match-patch compares parts of the two texts of its speed test, and makes and applies a patch.
local job, checksum = require "support.job", require "support.checksum"

job.use "lua"
bit32, unpack = bit32 or require "support.bit", unpack or table.unpack
local diff = require "diff_match_patch"
diff.settings { Diff_Timeout = 0 }

local old, new = job.read "lua/tests/speedtest1.txt", job.read "lua/tests/speedtest2.txt"
old, new = old:sub(1, job.times(5500)), new:sub(1, job.times(5500))
local edits = diff.diff_main(old, new, false)
checksum.number(#edits)
diff.diff_cleanupSemantic(edits)
checksum.number(diff.diff_levenshtein(edits))
checksum.text(diff.diff_prettyHtml(edits))
assert(diff.patch_apply(diff.patch_make(old, edits), old) == new)
