-- A bytecode interpreter: a stack machine adds up the lengths of Collatz sequences.
local PUSH, LOAD, STORE, ADD, MULTIPLY, HALVE, REMAINDER, LESS, JUMP, JUMP_IF_ZERO, HALT = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11

local function assemble(source)
  local code, labels = {}, {}
  for _, word in ipairs(source) do
    if type(word) == "string" and word:sub(-1) == ":" then labels[word:sub(1, -2)] = #code + 1 else code[#code + 1] = word end
  end
  for i, word in ipairs(code) do code[i] = labels[word] or word end
  return code
end

local function execute(code, variables)
  local stack, top, pc = {}, 0, 1
  while true do
    local op = code[pc]
    pc = pc + 1
    if op == PUSH then
      top = top + 1
      stack[top], pc = code[pc], pc + 1
    elseif op == LOAD then
      top = top + 1
      stack[top], pc = variables[code[pc]], pc + 1
    elseif op == STORE then
      variables[code[pc]] = stack[top]
      top, pc = top - 1, pc + 1
    elseif op == JUMP then
      pc = code[pc]
    elseif op == JUMP_IF_ZERO then
      pc = stack[top] == 0 and code[pc] or pc + 1
      top = top - 1
    elseif op == HALVE then
      stack[top] = math.floor(stack[top] / 2)
    elseif op == HALT then
      return stack[top]
    else
      top = top - 1
      local a, b = stack[top], stack[top + 1]
      if op == ADD then stack[top] = a + b
      elseif op == MULTIPLY then stack[top] = a * b
      elseif op == REMAINDER then stack[top] = a % b
      elseif op == LESS then stack[top] = a < b and 1 or 0
      end
    end
  end
end

local N, STEPS = 1, 2
local collatz = assemble {
  "test:", PUSH, 1, LOAD, N, LESS, JUMP_IF_ZERO, "done",
  LOAD, STEPS, PUSH, 1, ADD, STORE, STEPS,
  LOAD, N, PUSH, 2, REMAINDER, JUMP_IF_ZERO, "even",
  LOAD, N, PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, N, JUMP, "test",
  "even:", LOAD, N, HALVE, STORE, N, JUMP, "test",
  "done:", LOAD, STEPS, HALT,
}

local total = 0
for n = 1, 9000 do total = total + execute(collatz, { n, 0 }) end
print(total)
