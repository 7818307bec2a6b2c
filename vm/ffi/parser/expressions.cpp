// Constant expressions, with C's types and conversions. What has no value may still have a type for `sizeof`, or be
// the branch that is not taken.
#include <algorithm>
#include <cstddef>

#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/rejection.h"
#include "vm/ffi/types/scalars.h"

namespace perigee::ffi {
namespace {

struct Term {
  const CType* type;
  std::optional<std::uint64_t> bits = std::nullopt;  // extended to 64, as its type says
};

// Higher ones bind more tightly. 0 for what is no binary operator.
int precedence_of(const Token& token) {
  if (token.kind != Token::Kind::other) return 0;
  const std::string_view text = token.text;
  if (text == "*" || text == "/" || text == "%") return 10;
  if (text == "+" || text == "-") return 9;
  if (text == "<<" || text == ">>") return 8;
  if (text == "<" || text == ">" || text == "<=" || text == ">=") return 7;
  if (text == "==" || text == "!=") return 6;
  if (text == "&") return 5;
  if (text == "^") return 4;
  if (text == "|") return 3;
  return text == "&&" ? 2 : text == "||" ? 1 : 0;
}

Term converted(const CType& type, std::optional<std::uint64_t> bits) {
  if (!bits || !type.is_integral() || type.size > 8) return {&type};
  if (type.is(Kind::boolean)) return {&type, *bits != 0 ? 1 : 0};
  return {&type, extend(*bits, type.size * 8, type.is_unsigned)};
}

std::optional<std::uint64_t> divide_constants(bool wants_rest, std::uint64_t a, std::uint64_t b, bool is_unsigned) {
  if (b == 0) return std::nullopt;
  if (is_unsigned) return wants_rest ? a % b : a / b;
  const auto left = static_cast<std::int64_t>(a);
  const auto right = static_cast<std::int64_t>(b);
  if (right == -1) return wants_rest ? 0 : -a;
  return static_cast<std::uint64_t>(wants_rest ? left % right : left / right);
}

std::optional<std::uint64_t> calculate_constant(std::string_view name, std::uint64_t a, std::uint64_t b,
                                                const CType& type) {
  if (name == "<<" || name == ">>") {
    if (b >= std::uint64_t{type.size} * 8) return std::nullopt;
    if (name == "<<") return a << b;
    return type.is_unsigned ? a >> b : static_cast<std::uint64_t>(static_cast<std::int64_t>(a) >> b);
  }
  const bool is_less = type.is_unsigned ? a < b : static_cast<std::int64_t>(a) < static_cast<std::int64_t>(b);
  const bool allows_equal = name.ends_with('=');
  switch (name[0]) {
    case '+': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '&': return a & b;
    case '|': return a | b;
    case '^': return a ^ b;
    case '=': return a == b;
    case '!': return a != b;
    case '<': return a == b ? allows_equal : is_less;
    case '>': return a == b ? allows_equal : !is_less;
    default: return divide_constants(name == "%", a, b, type.is_unsigned);
  }
}

class ExpressionReader {
 public:
  explicit ExpressionReader(Parser& parser) : parser_(parser), tokens_(parser.tokens), types_(parser.types) {}

  Term read_conditional() {
    const Nesting nesting(parser_);
    const Term condition = read_binary(1);
    if (!tokens_.accept("?")) return condition;
    const Term first = read_list();
    tokens_.expect(":");
    const Term second = read_conditional();
    const CType& type = common_type(*first.type, *second.type);
    return condition.bits ? converted(type, *condition.bits != 0 ? first.bits : second.bits) : Term{&type};
  }

 private:
  const CType& int_type() { return types_.integer(4, false); }

  const CType& promoted(const CType& type) {
    if (!type.is_integral() || !type.has_size()) return *type.plain;
    return type.size < 4 ? int_type() : types_.integer(type.size, type.is_unsigned);
  }

  const CType& common_type(const CType& first, const CType& second) {
    const CType& a = promoted(first);
    const CType& b = promoted(second);
    if (a.is_integral() != b.is_integral()) return a.is_integral() ? b : a;
    return a.size > b.size || (a.size == b.size && a.is_unsigned) ? a : b;
  }

  Term read_list() {
    Term last = read_conditional();
    while (tokens_.accept(",")) last = read_conditional();
    return last;
  }

  Term read_binary(int lowest) {
    Term left = read_unary();
    for (int precedence = 0; (precedence = precedence_of(tokens_.token())) >= lowest;) {
      const std::string_view name = tokens_.token().text;
      tokens_.advance();
      const Nesting nesting(parser_);
      const Term right = read_binary(precedence + 1);
      left = precedence <= 2 ? apply_logical(name == "||", left, right) : apply(name, precedence, left, right);
    }
    return left;
  }

  Term apply_logical(bool is_or, const Term& left, const Term& right) {
    const Term& deciding = !left.bits || (*left.bits != 0) == is_or ? left : right;
    return {&int_type(), converted(types_.boolean(), deciding.bits).bits};
  }

  Term apply(std::string_view name, int precedence, const Term& left, const Term& right) {
    const bool is_shift = precedence == 8;
    const CType& type = is_shift ? promoted(*left.type) : common_type(*left.type, *right.type);
    const CType& result = precedence == 6 || precedence == 7 ? int_type() : type;
    const std::optional<std::uint64_t> a = converted(type, left.bits).bits;
    const std::optional<std::uint64_t> b = is_shift ? right.bits : converted(type, right.bits).bits;
    return a && b ? converted(result, calculate_constant(name, *a, *b, type)) : Term{&result};
  }

  Term read_unary() {
    while (tokens_.accept(Keyword::ignored)) continue;
    if (tokens_.is_at(Keyword::sizeof_) || tokens_.is_at(Keyword::alignof_)) return read_measure();
    if (tokens_.accept("(")) {
      if (!is_at_type(parser_)) return read_rest_in_parentheses();
      const Nesting nesting(parser_);
      const CType& type = read_type_name(parser_);
      tokens_.expect(")");
      return converted(type, read_unary().bits);
    }
    const std::string_view name = tokens_.token().text;
    const bool is_operator = tokens_.is_at(Token::Kind::other) && name.size() == 1 &&
                             std::string_view("+-~!*&").find(name) != std::string_view::npos;
    if (!is_operator) return read_postfix(read_primary());
    const Nesting nesting(parser_);
    tokens_.advance();
    return apply_unary(name[0], read_unary());
  }

  Term apply_unary(char name, const Term& operand) {
    if (name == '*') return {&element_type(operand)};
    if (name == '&') return {&types_.pointer_to(*operand.type)};
    const CType& type = name == '!' ? int_type() : promoted(*operand.type);
    if (!operand.bits) return {&type};
    const std::uint64_t bits = *operand.bits;
    if (name == '!') return {&type, bits == 0 ? 1 : 0};
    return converted(type, name == '-' ? -bits : name == '~' ? ~bits : bits);
  }

  Term read_measure() {
    const Nesting nesting(parser_);
    const bool wants_size = tokens_.is_at(Keyword::sizeof_);
    tokens_.advance();
    const CType* type = nullptr;
    if (!tokens_.accept("(")) {
      type = read_unary().type;
    } else if (!is_at_type(parser_)) {
      type = read_rest_in_parentheses().type;
    } else {
      type = &read_type_name(parser_);
      tokens_.expect(")");
    }
    type = &type->dereferenced();
    if (!type->has_size() && (wants_size || !type->is(Kind::array))) reject({bad_size_message});
    return {&types_.integer(sizeof(std::size_t), true), wants_size ? type->size : type->alignment};
  }

  Term read_rest_in_parentheses() {
    const Term inner = read_list();
    tokens_.expect(")");
    return read_postfix(inner);
  }

  Term read_primary() {
    const Token token = tokens_.token();
    if (tokens_.accept(Token::Kind::integer)) return {&types_.integer(token.size, token.is_unsigned), token.value};
    if (tokens_.is_at(Token::Kind::string))
      return {&types_.array_of(types_.integer(1, false), Extent::fixed, tokens_.expect_string().size() + 1)};
    if (!tokens_.is_at(Token::Kind::identifier)) tokens_.fail({"integer constant expected"});
    const Symbol* symbol = parser_.scope.find(token.text);
    if (symbol == nullptr || symbol->role == Symbol::Role::type_name) tokens_.fail({"unknown constant"});
    tokens_.advance();
    if (symbol->role == Symbol::Role::external) return {symbol->type};
    return {symbol->type, static_cast<std::uint64_t>(symbol->value)};
  }

  Term read_postfix(Term term) {
    while (true) {
      if (tokens_.accept("[")) {
        term = {&element_type(term)};
        read_list();
        tokens_.expect("]");
      } else if (tokens_.accept(".")) {
        term = read_member_of(term.type->dereferenced());
      } else if (tokens_.accept("->")) {
        term = read_member_of(element_type(term));
      } else {
        return term;
      }
    }
  }

  const CType& element_type(const Term& term) {
    const CType& type = term.type->dereferenced();
    if (!type.is(Kind::pointer) && !type.is(Kind::array)) tokens_.fail({"pointer or array expected"});
    return *type.target;
  }

  Term read_member_of(const CType& type) {
    const Member* member = type.is(Kind::record) ? type.definition->find(tokens_.token().text) : nullptr;
    if (member == nullptr) tokens_.fail({"unknown member"});
    tokens_.expect_identifier();
    if (member->role != Member::Role::constant) return {member->type};
    return {member->type, static_cast<std::uint64_t>(member->value)};
  }

  Parser& parser_;
  Lexer& tokens_;
  TypeTable& types_;
};

}  // namespace

Constant read_constant(Parser& parser) {
  const Term term = ExpressionReader(parser).read_conditional();
  if (!term.bits) parser.tokens.fail({"expression has no constant value"});
  return {static_cast<std::int64_t>(*term.bits), term.type};
}

}  // namespace perigee::ffi
