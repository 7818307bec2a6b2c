-- A Scheme interpreter sorts and folds lists with the prelude from its checkout, and counts the ways to give change.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

unpack = unpack or table.unpack
local scheme = require "scheme"

scheme.runfile "example/prelude.scm"
scheme.run [[
(define (change amount coins)
  (cond ((= amount 0) 1)
        ((or (< amount 0) (null? coins)) 0)
        (else (+ (change amount (cdr coins)) (change (- amount (car coins)) coins)))))]]
for _ = 1, job.times(50) do
  local numbers = "(list " .. generate.text(80, function() return generate.random(1000) end, " ") .. ")"
  checksum.value(assert(scheme.run("(qsort id " .. numbers .. ")")))
  checksum.number(scheme.run("(fold-left (lambda (x sum) (+ sum (* x x))) 0 " .. numbers .. ")"))
  checksum.number(scheme.run "(change 60 (list 50 25 10 5 1))")
end
