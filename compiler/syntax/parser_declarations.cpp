// The parser's rules for `local` and `global` statements.
#include <utility>

#include "compiler/dialect/syntax.h"
#include "compiler/syntax/parser.h"

namespace perigee::front_end {

Statement* Parser::parse_local_function() {
  auto* node = nodes_.make<LocalStatement>(Statement{StatementKind::local});
  node->variables = declare(expect_name(), 1);
  scopes_.activate(node->variables);
  node->values.append(parse_function(lexer_.line(), false));
  return node;
}

Statement* Parser::parse_local() {
  auto* node = nodes_.make<LocalStatement>(Statement{StatementKind::local});
  Variable* last = nullptr;
  int count = 0;
  bool closes_one = false;
  const VariableKind common_kind =
      rule::has_global_declarations(dialect_) ? parse_attribute(VariableKind::regular) : VariableKind::regular;
  do {
    Variable* variable = declare(expect_name(), ++count);
    last = (last != nullptr ? last->next : node->variables) = variable;
    variable->kind = parse_attribute(common_kind);
    if (variable->kind == VariableKind::to_be_closed && std::exchange(closes_one, true)) {
      lexer_.fail({"multiple to-be-closed variables in local list"});
    }
  } while (accept(TokenKind::comma));
  if (accept(TokenKind::assign)) node->values = parse_expression_list();

  if (last->kind == VariableKind::constant && node->values.size == count && node->values.last->is_literal()) {
    last->kind = VariableKind::compile_time_constant;
    last->value = &node->values.last->as<Literal>();
  }
  scopes_.activate(node->variables);
  return node;
}

VariableKind Parser::parse_attribute(VariableKind fallback) {
  if (!rule::has_close_variables(dialect_) || !accept(TokenKind::less)) return fallback;
  const Symbol& attribute = *expect_name();
  expect(TokenKind::greater);
  if (attribute.text == "const") return VariableKind::constant;
  if (attribute.text == "close") return VariableKind::to_be_closed;
  fail_about("unknown attribute", attribute);
}

// No other statement starts with a name and one of these.
bool Parser::at_global_statement() {
  if (kind() != TokenKind::name || lexer_.token().symbol != global_word_) return false;
  const TokenKind next = lexer_.peek();
  return next == TokenKind::name || next == TokenKind::function || next == TokenKind::less || next == TokenKind::star;
}

// Null without values, as a declaration alone has no code.
Statement* Parser::parse_global(int line) {
  lexer_.advance();
  if (accept(TokenKind::function)) return parse_global_function(line);
  const VariableKind common_kind = parse_global_attribute(VariableKind::global);
  if (accept(TokenKind::star)) {
    scopes_.activate(nodes_.make<Variable>(Variable{.name = every_name_, .kind = common_kind}));
    return nullptr;
  }

  Variable* first = nullptr;
  Variable** link = &first;
  do {
    *link = nodes_.make<Variable>(expect_name());
    (*link)->kind = parse_global_attribute(common_kind);
    link = &(*link)->next;
  } while (accept(TokenKind::comma));

  Assignment* node = nullptr;
  if (accept(TokenKind::assign)) {
    node = nodes_.make<Assignment>(Statement{StatementKind::assignment});
    node->definition_line = lexer_.line();
    for (const Variable* variable = first; variable != nullptr; variable = variable->next) {
      node->targets.append(use(refer_to_global(variable->name)));
      prepare_target(*node->targets.last, {});
      check_nesting(nesting_ + node->targets.size);
    }
    node->values = parse_expression_list();
  }
  scopes_.activate(first);
  return node;
}

Statement* Parser::parse_global_function(int line) {
  auto* variable = nodes_.make<Variable>(Variable{.name = expect_name(), .kind = VariableKind::global});
  scopes_.activate(variable);
  auto* node = nodes_.make<Assignment>(Statement{StatementKind::assignment});
  node->definition_line = line;
  node->targets.append(use(refer_to_global(variable->name)));
  prepare_target(*node->targets.last, {});
  node->values.append(parse_function(lexer_.line(), false));
  return node;
}

VariableKind Parser::parse_global_attribute(VariableKind fallback) {
  const VariableKind attribute = parse_attribute(fallback);
  if (attribute == VariableKind::to_be_closed) lexer_.fail({"global variables cannot be to-be-closed"});
  return attribute == VariableKind::constant ? VariableKind::constant_global : attribute;
}

}  // namespace perigee::front_end
