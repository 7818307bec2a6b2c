-- A Lisp interpreter runs recursion, a quicksort, hash maps and exceptions.
local job, checksum, generate = require "support.job", require "support.checksum", require "support.generate"

job.use "impls/lua"
table.unpack = table.unpack or unpack
table.pack = table.pack or function(...) return { n = select("#", ...), ... } end

-- Its line editor and its regular expressions are C modules, so we replace them and the tokenizer.
package.loaded.readline = {}
local patterns = { ["^-?[0-9]+$"] = "^%-?%d+$", ["^-?[0-9][0-9.]*$"] = "^%-?%d[%d.]*$" }
package.loaded.rex_pcre = {
  new = function(expression)
    local pattern = patterns[expression] or '^".*"$'
    return { exec = function(_, text) return text:find(pattern) end }
  end,
}
require("reader").tokenize = function(text)
  local tokens, at = {}, text:find("[^%s,]")
  while at do
    local token = text:match("^~@", at) or text:match("^[%[%]{}()'`~^@]", at) or text:match('^"[^"]*"', at)
      or text:match("^[^%s%[%]{}()'\"`,]+", at)
    tokens[#tokens + 1] = token
    at = text:find("[^%s,]", at + #token)
  end
  return tokens
end
local main = job.read("impls/lua/stepA_mal.lua")
job.run(main:gsub("^#![^\n]*", ""):gsub("\nif #arg > 0 and arg%[1%] == .*", ""), "stepA_mal.lua")

rep [[(do
  (def! fib (fn* (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))
  (def! upto (fn* (a b acc) (if (> a b) acc (upto a (- b 1) (cons b acc)))))
  (def! fold (fn* (f acc xs) (if (empty? xs) acc (fold f (f acc (first xs)) (rest xs)))))
  (def! keep (fn* (p xs) (fold (fn* (acc x) (if (p x) (concat acc (list x)) acc)) () xs)))
  (def! qsort (fn* (xs) (cond (empty? xs) xs true (let* [p (first xs) r (rest xs)]
    (concat (qsort (keep (fn* (x) (< x p)) r)) (list p) (qsort (keep (fn* (x) (>= x p)) r)))))))
  (def! tally (atom {})))]]
for _ = 1, job.times(8) do
  local numbers = generate.text(60, function() return generate.random(1000) end, " ")
  checksum.text(rep "(fib 15)")
  checksum.text(rep("(qsort (list " .. numbers .. "))"))
  checksum.text(rep '(count (map (fn* (i) (swap! tally assoc (str "k" i) `(~i ~@(list i i)))) (upto 1 100 ())))')
  checksum.text(rep "(try* (throw {:code 7}) (catch* e (get e :code)))")
end
