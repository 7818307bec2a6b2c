-- A tree-walking interpreter of Lox runs recursion, closures and loops.
local job, checksum = require "support.job", require "support.checksum"

job.use "src"
load = loadstring or load
-- The program requires these in lower case, which only some file systems find.
for _, name in ipairs { "Interpreter", "Function", "Env", "Object" } do
  package.preload["interpret." .. name:lower()] = assert(loadfile("src/interpret/" .. name .. ".lua"))
end

local function fail(problem, message) error(message or problem.message or problem) end
local interpreter = require "interpret.interpreter"(fail)
local source = ([[
fun fib(n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }
fun counter(step) { var count = 0; fun next() { count = count + step; return count; } return next; }
fun twice(f, x) { return f(f(x)); }
fun halve(x) { return x / 2 + 1; }
var round = 0;
while (round < %d) {
  print fib(13);
  var next = counter(round + 1);
  var total = 0;
  var i = 0;
  while (i < 200) { total = total + twice(halve, next()); i = i + 1; }
  print total;
  round = round + 1;
}
]]):format(job.times(14))

print = checksum.number
local statements = require "parser"(require "scanner"(source, fail), fail)
require "resolver"(interpreter, fail).resolve(statements)
interpreter.interpret(statements)
