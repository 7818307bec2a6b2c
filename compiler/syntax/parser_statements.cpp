// The parser's rules for statements.
#include <array>

#include "compiler/dialect/code_generation.h"
#include "compiler/dialect/numbers.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/syntax_errors.h"
#include "compiler/syntax/parser.h"

namespace perigee::front_end {
namespace {

// The debug library shows the hidden variables of `for` loops under these names.
struct LoopStateNames {
  std::span<const std::string_view> numeric;
  std::span<const std::string_view> generic;
};

LoopStateNames loop_state_names(const Dialect& dialect) {
  static constexpr std::array<std::string_view, 4> alike{"(for state)", "(for state)", "(for state)", "(for state)"};
  static constexpr std::array<std::string_view, 3> numeric{"(for index)", "(for limit)", "(for step)"};
  static constexpr std::array<std::string_view, 3> generic{"(for generator)", "(for state)", "(for control)"};
  if (rule::names_loop_state_by_role(dialect)) return {numeric, generic};
  if (rule::has_constant_loop_variables(dialect)) return {std::span(alike).first(2), std::span(alike).first(3)};
  return {std::span(alike).first(3), alike};
}

}  // namespace

bool Parser::at_block_end() const {
  using enum TokenKind;
  return kind() == end || kind() == else_ || kind() == elseif || kind() == until || kind() == end_of_source;
}

bool Parser::at_last_statement() const {
  return kind() == TokenKind::return_ || (kind() == TokenKind::break_ && rule::break_ends_block(dialect_));
}

bool Parser::at_contextual_goto() {
  return kind() == TokenKind::name && lexer_.token().symbol == goto_word_ && lexer_.peek() == TokenKind::name;
}

void Parser::parse_statements(Block& block) {
  StatementTail tail{&block.first};
  for (bool is_last = false; !is_last && !at_block_end();) {
    is_last = at_last_statement();
    parse_statement(tail);
  }
  block.end = lexer_.position();
}

void Parser::parse_block(Block& block) {
  scopes_.open_block();
  parse_statements(block);
  block.must_close = scopes_.close_block();
}

void Parser::parse_statement(StatementTail& tail) {
  const int line = lexer_.line();
  check_nesting(++nesting_);
  Statement* statement = nullptr;
  switch (kind()) {
    case TokenKind::semicolon:
      if (!rule::has_empty_statements(dialect_)) lexer_.fail_near_token({"unexpected symbol"});
      lexer_.advance();
      break;
    case TokenKind::double_colon: parse_label(tail, line); break;
    case TokenKind::goto_:
    case TokenKind::break_: statement = parse_goto(line); break;
    case TokenKind::do_: statement = parse_do(line); break;
    case TokenKind::if_: statement = parse_if(line); break;
    case TokenKind::while_: statement = parse_while(line); break;
    case TokenKind::repeat: statement = parse_repeat(line); break;
    case TokenKind::for_: statement = parse_for(line); break;
    case TokenKind::function: statement = parse_function_statement(line); break;
    case TokenKind::return_: statement = parse_return(); break;
    case TokenKind::local:
      lexer_.advance();
      statement = accept(TokenKind::function) ? parse_local_function() : parse_local();
      break;
    default:
      statement = at_global_statement()  ? parse_global(line)
                  : at_contextual_goto() ? parse_goto(line)
                                         : parse_call_or_assignment();
  }
  --nesting_;
  if (statement == nullptr) return;
  if (statement->end.line == 0) statement->end = lexer_.position();
  tail.append(statement);
  if (statement->kind == StatementKind::return_ || !rule::has_empty_statements(dialect_)) accept(TokenKind::semicolon);
}

// Whether a label ends its block shows only after the empty statements and labels that follow it.
void Parser::parse_label(StatementTail& tail, int line) {
  auto* label = nodes_.make<Label>(Statement{StatementKind::label});
  tail.append(label);
  lexer_.advance();
  const Symbol& name = *expect_name();

  // Of two equal labels in a row, the dialects blame different ones.
  if (!rule::labels_are_unique_in_function(dialect_)) scopes_.declare_label(*label, name, line);
  expect(TokenKind::double_colon);
  const bool has_empty_statements = rule::has_empty_statements(dialect_);
  while ((kind() == TokenKind::semicolon && has_empty_statements) || kind() == TokenKind::double_colon)
    parse_statement(tail);
  if (rule::labels_are_unique_in_function(dialect_)) scopes_.declare_label(*label, name, line);

  scopes_.place_label(name, at_block_end() && kind() != TokenKind::until);
  if (!has_empty_statements) accept(TokenKind::semicolon);
  label->end = lexer_.position();
}

Statement* Parser::parse_goto(int line) {
  auto* node = nodes_.make<Goto>(Statement{StatementKind::goto_});
  node->is_break = kind() == TokenKind::break_;
  node->jump_at = lexer_.position();
  if (node->is_break && rule::has_revised_syntax_errors(dialect_) && !scopes_.is_in_loop())
    lexer_.fail_near_token({"break outside loop"});
  lexer_.advance();
  if (node->is_break && rule::says_no_loop_to_break(dialect_) && !scopes_.is_in_loop())
    lexer_.fail_near_token({"no loop to break"});
  if (!node->is_break && rule::gotos_are_at_their_end(dialect_) && !rule::has_revised_syntax_errors(dialect_))
    line = lexer_.line();
  scopes_.add_goto(*node, node->is_break ? nullptr : expect_name(), line);
  if (rule::gotos_are_at_their_end(dialect_)) node->jump_at = lexer_.position();
  while (kind() == TokenKind::semicolon && rule::has_empty_statements(dialect_)) lexer_.advance();
  return node;
}

Statement* Parser::parse_do(int line) {
  auto* node = nodes_.make<DoStatement>(Statement{StatementKind::do_});
  lexer_.advance();
  parse_block(node->body);
  expect_closing(TokenKind::end, TokenKind::do_, line);
  return node;
}

Statement* Parser::parse_if(int line) {
  auto* node = nodes_.make<IfStatement>(Statement{StatementKind::if_});
  Branch* branch = &node->first;
  for (;;) {
    lexer_.advance();
    branch->condition = parse_expression();
    if (rule::tests_before_then(dialect_)) use(branch->condition);
    expect(TokenKind::then);
    if (!rule::tests_before_then(dialect_)) use(branch->condition);
    parse_block(branch->body);
    if (kind() != TokenKind::elseif) break;
    branch = branch->next = nodes_.make<Branch>();
  }
  if (accept(TokenKind::else_)) {
    branch->next = nodes_.make<Branch>();
    parse_block(branch->next->body);
  }
  expect_closing(TokenKind::end, TokenKind::if_, line);
  return node;
}

Statement* Parser::parse_while(int line) {
  auto* loop = nodes_.make<Loop>(Statement{StatementKind::while_});
  lexer_.advance();
  loop->condition = parse_used_expression();
  scopes_.open_block(&loop->exit);
  expect(TokenKind::do_);
  parse_block(loop->body);
  expect_closing(TokenKind::end, TokenKind::while_, line);
  scopes_.close_block();
  return loop;
}

Statement* Parser::parse_repeat(int line) {
  auto* loop = nodes_.make<Loop>(Statement{StatementKind::repeat});
  scopes_.open_block(&loop->exit);
  scopes_.open_block();
  lexer_.advance();
  parse_statements(loop->body);
  expect_closing(TokenKind::until, TokenKind::repeat, line);
  loop->condition = parse_used_expression();
  loop->body.end = lexer_.position();
  loop->body.must_close = scopes_.close_block();
  scopes_.close_block();
  return loop;
}

Statement* Parser::parse_for(int line) {
  auto* loop = nodes_.make<ForLoop>(Statement{StatementKind::numeric_for});
  loop->line = line;
  scopes_.open_block(&loop->exit);
  lexer_.advance();
  Symbol* name = expect_name();
  if (kind() == TokenKind::assign) {
    parse_numeric_for_head(*loop, name);
  } else if (kind() == TokenKind::comma || kind() == TokenKind::in) {
    parse_generic_for_head(*loop, name);
  } else {
    lexer_.fail_near_token({"'=' or 'in' expected"});
  }
  loop->variables->is_loop_variable = true;
  if (rule::has_constant_loop_variables(dialect_)) loop->variables->kind = VariableKind::constant;
  scopes_.activate(loop->state);
  expect(TokenKind::do_);
  loop->body_start = lexer_.position();

  scopes_.open_block();
  scopes_.activate(loop->variables);
  parse_block(loop->body);
  loop->must_close_variables = scopes_.close_block();
  expect_closing(TokenKind::end, TokenKind::for_, line);
  loop->must_close_state = scopes_.close_block();
  return loop;
}

// Returns the last of the variables.
Variable* Parser::declare_loop_state(ForLoop& loop, std::span<const std::string_view> names) {
  Variable* last = nullptr;
  int count = 0;
  for (const std::string_view name : names) {
    Variable* variable = declare(symbols_.intern(name), ++count);
    last = (last != nullptr ? last->next : loop.state) = variable;
  }
  return last;
}

void Parser::parse_numeric_for_head(ForLoop& loop, Symbol* name) {
  const std::span<const std::string_view> state_names = loop_state_names(dialect_).numeric;
  declare_loop_state(loop, state_names);
  loop.variables = declare(name, static_cast<int>(state_names.size()) + 1);
  lexer_.advance();
  loop.values.append(parse_used_expression());
  expect(TokenKind::comma);
  loop.values.append(parse_used_expression());
  if (accept(TokenKind::comma)) {
    loop.values.append(parse_used_expression());
  } else {
    Literal* step = make_literal(ExpressionKind::integer);
    step->integer = 1;
    if (rule::numbers_are_doubles(dialect_)) {
      step->kind = ExpressionKind::floating;
      step->floating = 1;
    }
    loop.values.append(use(step));
  }
}

void Parser::parse_generic_for_head(ForLoop& loop, Symbol* first_name) {
  loop.kind = StatementKind::generic_for;
  const std::span<const std::string_view> state_names = loop_state_names(dialect_).generic;
  Variable* last_of_state = declare_loop_state(loop, state_names);
  if (rule::has_close_variables(dialect_)) last_of_state->kind = VariableKind::to_be_closed;

  int count = static_cast<int>(state_names.size());
  Variable* last = loop.variables = declare(first_name, ++count);
  while (accept(TokenKind::comma)) last = last->next = declare(expect_name(), ++count);
  expect(TokenKind::in);
  loop.line = lexer_.line();
  loop.values = parse_expression_list();
}

Statement* Parser::parse_function_statement(int line) {
  lexer_.advance();
  Expression* target = resolve(expect_name());
  const LastName name = last_name_;
  while (kind() == TokenKind::dot) target = parse_field(target);
  const bool is_method = kind() == TokenKind::colon;
  if (is_method) target = parse_field(target);

  auto* node = nodes_.make<Assignment>(Statement{StatementKind::assignment});
  node->targets.append(use(target));
  if (rule::has_revised_syntax_errors(dialect_)) prepare_target(*target, name);
  node->values.append(parse_function(line, is_method));
  node->values.first->used_at.line = line;  // the function is stored on its first line
  if (!rule::has_revised_syntax_errors(dialect_)) prepare_target(*target, name);
  return node;
}

Statement* Parser::parse_return() {
  auto* node = nodes_.make<ValuesStatement>(Statement{StatementKind::return_});
  lexer_.advance();
  if (!at_block_end() && kind() != TokenKind::semicolon) {
    node->values = parse_expression_list();
    const Expression& first = *node->values.first;
    node->is_tail_call = node->values.size == 1 && first.kind == ExpressionKind::call && !first.is_parenthesized &&
                         !scopes_.has_variable_to_close();
  }
  return node;
}

Statement* Parser::parse_call_or_assignment() {
  Expression* target = parse_suffixed();
  const bool is_assignment = rule::expects_assignment_unless_call(dialect_)
                                 ? !target->has_many_values()
                                 : kind() == TokenKind::assign || kind() == TokenKind::comma;
  if (!is_assignment) {
    if (!target->has_many_values()) lexer_.fail_near_token({"syntax error"});
    auto* node = nodes_.make<ValuesStatement>(Statement{StatementKind::call});
    node->values.append(use(target));
    return node;
  }

  auto* node = nodes_.make<Assignment>(Statement{StatementKind::assignment});
  for (;;) {
    if (target->is_parenthesized || target->kind == ExpressionKind::call) lexer_.fail_near_token({"syntax error"});
    prepare_target(*target, last_name_);
    node->targets.append(use(target));
    if (!accept(TokenKind::comma)) break;
    target = parse_suffixed();
    if (nesting_ + node->targets.size > max_nesting) fail_long_assignment();
  }
  expect(TokenKind::assign);
  node->values = parse_expression_list();
  return node;
}

void Parser::prepare_target(const Expression& target, LastName name) {
  if (&target == name.expression && name.constant != nullptr) fail_constant(*name.constant);
  if (target.kind == ExpressionKind::index && is_vararg_table(*target.as<Link>().left))
    ++scopes_.function().vararg_table_uses;
}

}  // namespace perigee::front_end
