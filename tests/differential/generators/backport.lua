-- Rewrites a program in Lua 5.3 as one in 5.2, 5.1 or LuaJIT, so that the generators serve those too. The result need not mean
-- the same: it only has to be valid, to end, and to keep computing. Lines stay where they are, for the shrinker.
local literals = require "generators.literals"

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

local keywords = set_of "and break do else elseif end for function goto if in local not or repeat return then until while"
local unary_operators = set_of "not - # ~"
local unary_level = 11
local levels = {}
for level, operators in ipairs { "or", "and", "< > <= >= ~= ==", "|", "~", "&", "<< >>", "..", "+ -", "* / // %", "", "^" } do
  for operator in pairs(set_of(operators)) do levels[operator] = level end
end

-- The functions of stand_ins.lua.
local stand_ins = { ["//"] = "idiv", ["&"] = "band", ["|"] = "bor", ["~"] = "bxor", ["<<"] = "shl", [">>"] = "shr" }

local token_forms = {
  { "name", "^[%a_][%w_]*" }, { "number", "^0[xX][%x.]+[pP][+-]?%d+" }, { "number", "^%d[%d.]*[eE][+-]?%d+" },
  { "number", "^%d[%w.]*" }, { "string", "^%[(=*)%[.-%]%1%]" }, { "symbol", "^%.%.%.?" }, { "symbol", "^[<>=~]=" },
  { "symbol", "^([<>/:])%1" }, { "symbol", "^." },
}

local function read_token(source, position)
  local quote = source:match("^['\"]", position)
  if quote then
    repeat
      position = source:find("[\\" .. quote .. "]", position + 1)
      local is_escape = source:sub(position, position) == "\\"
      if is_escape then position = position + 1 end
    until not is_escape
    return "string", position
  end
  for _, form in ipairs(token_forms) do
    local _, last = source:find(form[2], position)
    if last then return form[1], last end
  end
end

-- Each token has its `text`, the `space` before it, and what is to go `before` and `after` it.
local function tokenize(source)
  local tokens, position = {}, 1
  while true do
    local start = source:find("%S", position)
    if not start then break end
    local kind, last = read_token(source, start)
    local text = source:sub(start, last)
    if kind == "string" and text:find("\\[xuz]") then text = literals.quote(load("return " .. text)()) end
    tokens[#tokens + 1] = {
      kind = keywords[text] and "keyword" or kind, text = text, space = source:sub(position, start - 1), before = "", after = "",
    }
    position = last + 1
  end
  tokens[#tokens + 1] = { kind = "end", text = "", space = "\n", before = "", after = "" }
  return tokens
end

local function rewrite_operators(tokens)
  local index = 1
  local expression

  local function wrap(first, operator, name, replacement)
    first.before, operator.text = name .. "(" .. first.before, replacement
    tokens[index - 1].after = tokens[index - 1].after .. ")"
  end

  local function starts_expression(token)
    return token.kind == "name" or token.kind == "number" or token.kind == "string" or unary_operators[token.text]
      or token.text == "(" or token.text == "{" or token.text == "..." or token.text == "function"
  end

  -- Statements and lists are no more to this than expressions with other tokens between them.
  local function pass_to(closer)
    while tokens[index].text ~= closer do
      local text = tokens[index].text
      if starts_expression(tokens[index]) then
        expression(0)
      else
        index = index + 1
        if text == "do" or text == "if" then pass_to("end") elseif text == "[" then pass_to("]") end
      end
    end
    index = index + 1
  end

  local closers = { ["("] = ")", ["{"] = "}", ["["] = "]", ["function"] = "end" }

  local function pass_operand()
    repeat
      local text = tokens[index].text
      index = index + ((text == "." or text == ":") and 2 or 1)
      if closers[text] then pass_to(closers[text]) end
      local following = tokens[index]
    until text == "function" or not (following.kind == "string" or following.text:find("^[.:({[]$"))
  end

  function expression(least_level)
    local first = tokens[index]
    if unary_operators[first.text] then
      index = index + 1
      expression(unary_level)
      if first.text == "~" then wrap(first, first, "bnot", "") end
    else
      pass_operand()
    end
    while (levels[tokens[index].text] or 0) > least_level do
      local operator = tokens[index]
      index = index + 1
      expression(levels[operator.text] - ((operator.text == ".." or operator.text == "^") and 1 or 0))
      if stand_ins[operator.text] then wrap(first, operator, stand_ins[operator.text], ",") end
    end
  end

  pass_to("")
end

-- A checksum such as `sum = sum * 31 + x` cannot wrap around, and would soon be infinite.
local function bound_checksums(tokens)
  local checksums, factors = set_of "s sum", set_of "3 5 31"
  for index = 1, #tokens - 2 do
    if checksums[tokens[index].text] and tokens[index + 1].text == "*" and factors[tokens[index + 2].text] then
      tokens[index + 1].text = "% 16777213 *"
    end
  end
end

-- No loop needs a `goto` to end.
local function remove_gotos(tokens)
  for index, token in ipairs(tokens) do
    if token.text == "goto" then
      token.text, tokens[index + 1].text = "do", "end"
    elseif token.text == "::" then
      token.text, tokens[index + 1].text, tokens[index + 2].text = "do", " ", "end"
    end
  end
end

local function isolate_breaks(tokens)
  for _, token in ipairs(tokens) do
    if token.text == "break" then token.text = "do break end" end
  end
end

return function(source, dialect)
  local tokens = tokenize(source)
  rewrite_operators(tokens)
  bound_checksums(tokens)
  if dialect == "5.1" then remove_gotos(tokens) end
  if dialect ~= "5.2" then isolate_breaks(tokens) end
  for index, token in ipairs(tokens) do tokens[index] = token.space .. token.before .. token.text .. token.after end
  return table.concat(tokens)
end
