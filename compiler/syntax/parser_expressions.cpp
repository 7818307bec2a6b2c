// The parser's rules for expressions. Binary operators are parsed by precedence climbing.
#include <array>

#include "compiler/dialect/code_generation.h"
#include "compiler/dialect/execution.h"
#include "compiler/dialect/syntax.h"
#include "compiler/syntax/folding.h"
#include "compiler/syntax/parser.h"

namespace perigee::front_end {
namespace {

struct BinaryOperator {
  std::uint8_t precedence = 0;  // zero for a token that is no binary operator
  ExpressionKind kind = ExpressionKind::arithmetic;
  Operation operation = Operation::invalid;
  bool groups_to_the_right = false;
};

constexpr int unary_precedence = 11;

constexpr auto binary_operators = [] {
  std::array<BinaryOperator, token_spellings.size()> by_token{};
  const auto of = [&](TokenKind token) -> BinaryOperator& { return by_token[static_cast<std::size_t>(token)]; };
  using enum ExpressionKind;
  of(TokenKind::or_) = {1, or_};
  of(TokenKind::and_) = {2, and_};
  of(TokenKind::equal) = of(TokenKind::not_equal) = {3, comparison, Operation::jump_if_equal};
  of(TokenKind::less) = of(TokenKind::greater) = {3, comparison, Operation::jump_if_less};
  of(TokenKind::less_equal) = of(TokenKind::greater_equal) = {3, comparison, Operation::jump_if_less_equal};
  of(TokenKind::bar) = {4, arithmetic, Operation::bit_or};
  of(TokenKind::tilde) = {5, arithmetic, Operation::bit_xor};
  of(TokenKind::ampersand) = {6, arithmetic, Operation::bit_and};
  of(TokenKind::shift_left) = {7, arithmetic, Operation::shift_left};
  of(TokenKind::shift_right) = {7, arithmetic, Operation::shift_right};
  of(TokenKind::double_dot) = {8, concatenation, Operation::concatenate, true};
  of(TokenKind::plus) = {9, arithmetic, Operation::add};
  of(TokenKind::minus) = {9, arithmetic, Operation::subtract};
  of(TokenKind::star) = {10, arithmetic, Operation::multiply};
  of(TokenKind::slash) = {10, arithmetic, Operation::divide};
  of(TokenKind::double_slash) = {10, arithmetic, Operation::floor_divide};
  of(TokenKind::percent) = {10, arithmetic, Operation::modulo};
  of(TokenKind::caret) = {12, arithmetic, Operation::power, true};
  return by_token;
}();

const BinaryOperator& binary_operator(TokenKind token) { return binary_operators[static_cast<std::size_t>(token)]; }

}  // namespace

// Takes the operators that bind tighter than `outer_precedence`.
Expression* Parser::parse_expression(int outer_precedence) {
  check_nesting(++nesting_);
  Expression* left = parse_operand();
  while (binary_operator(kind()).precedence > outer_precedence) {
    const TokenKind token = kind();
    const BinaryOperator& binary = binary_operator(token);
    const int line = lexer_.line();
    lexer_.advance();
    use(left);
    Expression* right = use(parse_expression(binary.precedence - (binary.groups_to_the_right ? 1 : 0)));
    left = make_binary(token, left, right, rule::operators_are_at_their_token(dialect_) ? line : right->used_at.line);
  }
  --nesting_;
  return left;
}

ExpressionList Parser::parse_expression_list() {
  ExpressionList list;
  list.append(parse_expression());
  while (accept(TokenKind::comma)) {
    use(list.last);
    list.append(parse_expression());
  }
  use(list.last);
  return list;
}

Expression* Parser::parse_operand() {
  const Token& token = lexer_.token();
  Literal* literal = nullptr;
  switch (token.kind) {
    case TokenKind::not_: return parse_unary(Operation::logical_not);
    case TokenKind::minus: return parse_unary(Operation::negate);
    case TokenKind::tilde: return parse_unary(Operation::bit_not);
    case TokenKind::hash: return parse_unary(Operation::length);
    case TokenKind::open_brace: return parse_table();
    case TokenKind::function: lexer_.advance(); return parse_function(lexer_.line(), false);
    case TokenKind::ellipsis: {
      if (!scopes_.function().is_vararg) lexer_.fail_near_token({"cannot use '...' outside a vararg function"});
      scopes_.function().uses_varargs = true;
      Expression* varargs = read(nodes_.make<Expression>(ExpressionKind::varargs));
      lexer_.advance();
      return varargs;
    }
    case TokenKind::nil: literal = make_literal(ExpressionKind::nil); break;
    case TokenKind::false_: literal = make_literal(ExpressionKind::false_); break;
    case TokenKind::true_: literal = make_literal(ExpressionKind::true_); break;
    case TokenKind::string: literal = make_string(token.symbol); break;
    case TokenKind::integer:
      literal = make_literal(ExpressionKind::integer);
      literal->integer = token.integer;
      break;
    case TokenKind::floating:
      literal = make_literal(ExpressionKind::floating);
      literal->floating = token.floating;
      break;
    case TokenKind::c_number:
      literal = make_literal(Literal::kind_of(token.c_number_type));
      literal->integer = token.integer;
      break;
    default: return parse_suffixed();
  }
  lexer_.advance();
  return literal;
}

Expression* Parser::parse_unary(Operation operation) {
  const int line = lexer_.line();
  lexer_.advance();
  Expression* operand = parse_used_expression(unary_precedence);
  if (fold_unary(dialect_, operation, *operand)) return operand;

  const bool is_not = operation == Operation::logical_not;
  const Expression head{.kind = is_not ? ExpressionKind::not_ : ExpressionKind::unary,
                        .operation = operation,
                        .line = is_not || !rule::operators_are_at_their_token(dialect_) ? operand->used_at.line : line};
  return nodes_.make<Compound>(head, operand, operand);
}

Expression* Parser::parse_primary() {
  if (kind() == TokenKind::name) return resolve(expect_name());
  if (kind() != TokenKind::open_paren) lexer_.fail_near_token({"unexpected symbol"});

  const int line = lexer_.line();
  lexer_.advance();
  Expression* inner = parse_expression();
  expect_closing(TokenKind::close_paren, TokenKind::open_paren, line);
  inner->is_parenthesized = true;
  return read(inner);
}

Expression* Parser::parse_suffixed() {
  const int first_line = lexer_.line();
  Expression* prefix = parse_primary();
  for (;;) {
    switch (kind()) {
      case TokenKind::dot: prefix = parse_field(prefix); break;
      case TokenKind::open_bracket: prefix = parse_subscript(prefix); break;
      case TokenKind::colon: {
        lexer_.advance();
        Expression* method = use(make_string(expect_name()));
        prefix = parse_call(prefix, method, first_line);
        break;
      }
      case TokenKind::open_paren:
      case TokenKind::open_brace:
      case TokenKind::string: prefix = parse_call(prefix, nullptr, first_line); break;
      default: return prefix;
    }
    last_name_ = {};  // it may have been in a function, whose nodes the suffix has reused
  }
}

// At the '.' or ':' before the field's name.
Expression* Parser::parse_field(Expression* table) {
  use(table);
  lexer_.advance();
  return make_index(table, use(make_string(expect_name())));
}

Expression* Parser::parse_subscript(Expression* table) {
  use(table);
  Expression* key = parse_bracketed_key();
  return make_index(table, use_key(key));
}

Expression* Parser::parse_bracketed_key() {
  lexer_.advance();
  Expression* key = parse_used_expression();
  expect(TokenKind::close_bracket);
  return key;
}

// A key that takes jumps to compute has its value before the closing bracket, and any other gets it here.
Expression* Parser::use_key(Expression* key) const {
  const Expression* core = key;
  while (core->kind == ExpressionKind::not_) core = core->as<Compound>().first;
  return core->is_logical() ? key : use(key);
}

Expression* Parser::parse_call(Expression* callee, Expression* method, int first_line) {
  const int line = rule::calls_are_at_their_arguments(dialect_) ? lexer_.line() : first_line;
  Call* call = nodes_.make<Call>(Link{Expression{.kind = ExpressionKind::call, .line = line}, use(callee), method});
  callee->next = call;

  if (kind() == TokenKind::string) {
    call->arguments = make_string(lexer_.token().symbol);
    lexer_.advance();
    use(call->arguments);
  } else if (kind() == TokenKind::open_brace) {
    call->arguments = use(parse_table());
  } else if (kind() == TokenKind::open_paren) {
    if (lexer_.line() != lexer_.position().line && rule::rejects_ambiguous_calls(dialect_))
      lexer_.fail_near_token({"ambiguous syntax (function call x new statement)"});
    lexer_.advance();
    Expression* last = nullptr;
    if (kind() != TokenKind::close_paren) {
      last = call->arguments = parse_expression();
      while (accept(TokenKind::comma)) {
        Expression* previous = use(last);
        last = previous->next = parse_expression();
      }
    }
    const Position before_closing = lexer_.position();
    expect_closing(TokenKind::close_paren, TokenKind::open_paren, line);
    if (last != nullptr && use(last)->has_many_values()) last->used_at = before_closing;
  } else {
    lexer_.fail_near_token({"function arguments expected"});
  }
  return call;
}

bool Parser::is_vararg_table(const Expression& expression) const {
  const Variable* table = scopes_.function().vararg_table;
  return table != nullptr && expression.kind == ExpressionKind::local && !expression.is_parenthesized &&
         expression.as<VariableUse>().slot == table->slot;
}

// It counts as a read until it turns out to be a target.
Expression* Parser::make_index(Expression* table, Expression* key) {
  if (is_vararg_table(*table)) --scopes_.function().vararg_table_uses;
  return make_link(ExpressionKind::index, table, key);
}

// A name that no variable has is global, unless a declaration has put an end to that.
Expression* Parser::resolve(Symbol* name) {
  Variable* variable = name->variable;
  if (variable == nullptr && scopes_.has_declared_globals()) {
    variable = every_name_->variable;
    if (variable == nullptr) lexer_.fail({"variable '", name->text, "' not declared"});
  }
  const VariableKind declared = variable != nullptr ? variable->kind : VariableKind::global;
  Expression* expression = is_global(declared) ? refer_to_global(name) : refer_to(*variable);
  last_name_ = {expression, declared == VariableKind::regular || declared == VariableKind::global ? nullptr : name};
  return expression;
}

Expression* Parser::refer_to_global(Symbol* name) {
  Variable& environment = rule::has_function_environments(dialect_) ? environment_ : *environment_.name->variable;
  if (is_global(environment.kind)) lexer_.fail({"_ENV is global when accessing variable '", name->text, "'"});
  Expression* table = use(refer_to(environment));
  return make_index(table, use(make_string(name)));
}

Expression* Parser::refer_to(Variable& variable) {
  if (&variable == scopes_.function().vararg_table) ++scopes_.function().vararg_table_uses;
  if (variable.value != nullptr) {
    auto* copy = nodes_.make<Literal>(*variable.value);
    static_cast<Expression&>(*copy) = Expression{copy->kind};
    return copy;
  }
  scopes_.reach(variable);
  const ExpressionKind use_kind = scopes_.is_own(variable) ? ExpressionKind::local : ExpressionKind::upvalue;
  return nodes_.make<VariableUse>(Expression{use_kind}, variable.slot);
}

Expression* Parser::make_binary(TokenKind token, Expression* left, Expression* right, int line) {
  const BinaryOperator& binary = binary_operator(token);
  if (binary.kind == ExpressionKind::concatenation) return make_concatenation(left, right, line);
  if (binary.kind == ExpressionKind::and_ || binary.kind == ExpressionKind::or_) {
    return make_logical(binary.kind, left, right);
  }

  const bool is_arithmetic = binary.kind == ExpressionKind::arithmetic;
  if (is_arithmetic && fold_arithmetic(dialect_, binary.operation, *left, *right)) return left;
  Link* link = make_link(binary.kind, left, right);
  link->operation = binary.operation;
  link->line = is_arithmetic ? line : right->used_at.line;
  link->is_mirrored = token == TokenKind::greater || token == TokenKind::greater_equal;
  link->is_negated = token == TokenKind::not_equal;
  return link;
}

Expression* Parser::make_logical(ExpressionKind logical, Expression* left, Expression* right) {
  if (left->is_literal() && left->is_truthy_literal() == (logical == ExpressionKind::and_)) {
    right->is_parenthesized = true;
    return right;
  }
  if (left->kind != logical) {
    left->next = right;
    return nodes_.make<Compound>(Expression{logical}, left, right);
  }
  auto* chain = static_cast<Compound*>(left);
  chain->last->used_at = chain->used_at;
  chain->last = chain->last->next = right;
  return chain;
}

// One instruction joins a whole run of operands. It is on the line of the last operator.
Expression* Parser::make_concatenation(Expression* left, Expression* right, int line) {
  if (right->kind != ExpressionKind::concatenation) {
    left->next = right;
    return nodes_.make<Compound>(Expression{.kind = ExpressionKind::concatenation, .line = line}, left, right);
  }
  left->next = std::exchange(static_cast<Compound*>(right)->first, left);
  return right;
}

Link* Parser::make_link(ExpressionKind link_kind, Expression* left, Expression* right) {
  Link* link = nodes_.make<Link>(Expression{link_kind}, left, right);
  left->next = link;
  return link;
}

Literal* Parser::make_literal(ExpressionKind literal_kind) { return nodes_.make<Literal>(literal_kind); }

Literal* Parser::make_string(const Symbol* text) {
  Literal* literal = make_literal(ExpressionKind::string);
  literal->string = text;
  return literal;
}

}  // namespace perigee::front_end
