// The tokens of Lua, and how each is spelled.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/syntax/symbol_table.h"

namespace perigee::front_end {

// Keywords come first. The spellings in angle brackets stand for whole classes of tokens.
// clang-format off
#define PERIGEE_TOKENS(X)                                                                                           \
  X(and_, "and") X(break_, "break") X(do_, "do") X(else_, "else") X(elseif, "elseif") X(end, "end")                 \
  X(false_, "false") X(for_, "for") X(function, "function") X(goto_, "goto") X(if_, "if") X(in, "in")               \
  X(local, "local") X(nil, "nil") X(not_, "not") X(or_, "or") X(repeat, "repeat") X(return_, "return")              \
  X(then, "then") X(true_, "true") X(until, "until") X(while_, "while")                                             \
  X(plus, "+") X(minus, "-") X(star, "*") X(percent, "%") X(caret, "^") X(slash, "/") X(double_slash, "//")         \
  X(ampersand, "&") X(bar, "|") X(tilde, "~") X(shift_left, "<<") X(shift_right, ">>") X(hash, "#")                 \
  X(equal, "==") X(not_equal, "~=") X(less, "<") X(less_equal, "<=") X(greater, ">") X(greater_equal, ">=")         \
  X(assign, "=") X(open_paren, "(") X(close_paren, ")") X(open_brace, "{") X(close_brace, "}") X(open_bracket, "[") \
  X(close_bracket, "]") X(double_colon, "::") X(semicolon, ";") X(colon, ":") X(comma, ",") X(dot, ".")             \
  X(double_dot, "..") X(ellipsis, "...")                                                                            \
  X(name, "<name>") X(string, "<string>") X(integer, "<integer>") X(floating, "<number>") X(c_number, "<number>")   \
  X(stray_byte, "<byte>") X(end_of_source, "<eof>")
// clang-format on

enum class TokenKind : std::uint8_t {
#define PERIGEE_IDENTIFIER(identifier, text) identifier,
  PERIGEE_TOKENS(PERIGEE_IDENTIFIER)
#undef PERIGEE_IDENTIFIER
};

inline constexpr std::array token_spellings{
#define PERIGEE_SPELLING(identifier, text) std::string_view{text},
    PERIGEE_TOKENS(PERIGEE_SPELLING)
#undef PERIGEE_SPELLING
};

#undef PERIGEE_TOKENS

inline constexpr std::size_t keyword_count = static_cast<std::size_t>(TokenKind::while_) + 1;

constexpr std::string_view spelling(TokenKind kind) { return token_spellings[static_cast<std::size_t>(kind)]; }

struct Token {
  TokenKind kind = TokenKind::end_of_source;
  CNumberType c_number_type = CNumberType::int64;  // its bits are in `integer`
  const char* begin = nullptr;
  const char* end = nullptr;
  union {
    Symbol* symbol = nullptr;  // of a name or a string
    std::int64_t integer;
    double floating;
  };
};

}  // namespace perigee::front_end
