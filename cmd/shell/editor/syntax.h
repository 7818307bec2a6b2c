// The tokens and the nesting of Lua text that is still being typed.
//
// The tokens are the compiler's lexer's. Where that gives up, the faulty text becomes a token and reading goes on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/dialect/dialect.h"

namespace perigee::shell::editor {

inline constexpr std::size_t no_token = SIZE_MAX;

struct Token {
  // A comment token has all the comments between two other tokens.
  enum class Kind : std::uint8_t { keyword, name, number, string, comment, punctuation };

  // What a token does to a block or a pair of brackets. `else` and `elseif` divide.
  enum class Role : std::uint8_t { none, opens, divides, closes };

  bool operator==(const Token&) const = default;

  Kind kind = Kind::punctuation;
  Role role = Role::none;
  bool is_faulty = false;
  bool is_unfinished = false;  // a string or a long comment without its end
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t opener = no_token;  // of the innermost block or brackets that it is in, divides or closes
};

// A call whose parenthesis is open.
struct OpenCall {
  std::string_view callee;  // text that ends with the expression that is called
  std::size_t argument = 0;
};

class Syntax {
 public:
  explicit Syntax(std::string_view text = {}, const Dialect& dialect = default_dialect) : dialect_(&dialect) {
    update(text);
  }

  // Reads only from the first line that has changed.
  void update(std::string_view text);

  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::span<const Token> tokens() const { return tokens_; }

  // Empty for an index outside the tokens.
  [[nodiscard]] std::string_view spelling(std::size_t index) const;

  // How many tokens begin before the offset.
  [[nodiscard]] std::size_t count_before(std::size_t offset) const;

  // The token that opens the innermost block or brackets around the offset.
  [[nodiscard]] std::size_t opener_at(std::size_t offset) const;

  [[nodiscard]] bool is_in_string(std::size_t offset) const;

  // Where the partner is of the bracket that starts at the offset.
  [[nodiscard]] std::optional<std::size_t> matching_bracket(std::size_t offset) const;

  [[nodiscard]] std::optional<OpenCall> call_at(std::size_t offset) const;

 private:
  void read_from(std::size_t offset);
  void add_comments_before(std::size_t offset);
  void add(Token token);
  [[nodiscard]] std::size_t opener_after(std::size_t count) const;

  const Dialect* dialect_;
  std::string text_;
  std::vector<Token> tokens_;
};

}  // namespace perigee::shell::editor
