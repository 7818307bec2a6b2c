// Turns C source into tokens, with the parameters in place of each `$`. It obeys `#pragma pack` on the way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "compiler/support/buffer.h"
#include "compiler/support/message.h"
#include "vm/ffi/parser/keywords.h"
#include "vm/ffi/parser/parser.h"

namespace perigee::ffi {

struct Token {
  enum class Kind : std::uint8_t {
    end,
    identifier,
    keyword,
    integer,  // or a character
    string,
    type,  // a parameter
    other,
  };

  Kind kind = Kind::end;
  Keyword keyword = Keyword::none;
  bool is_parameter = false;
  bool is_unsigned = false;
  std::uint8_t size = 0;  // of an integer's type
  std::string_view text = {};
  std::uint64_t value = 0;
  const CType* type = nullptr;
};

class Lexer {
 public:
  static constexpr std::size_t deepest_pack_stack = 100;

  // The first `advance` gives the first token.
  Lexer(Memory& memory, std::string_view source, std::span<const Parameter> parameters);

  [[nodiscard]] const Token& token() const { return token_; }
  [[nodiscard]] bool is_at(Token::Kind kind) const { return token_.kind == kind; }
  [[nodiscard]] bool is_at(Keyword keyword) const { return token_.keyword == keyword; }
  [[nodiscard]] bool is_at(std::string_view punctuator) const {
    return token_.kind == Token::Kind::other && token_.text == punctuator;
  }

  void advance();

  template <typename What>
  bool accept(const What& what) {
    const bool is_there = is_at(what);
    if (is_there) advance();
    return is_there;
  }

  void expect(std::string_view punctuator);
  std::string_view expect_identifier();
  // Joins the string literals that follow each other. The text lasts until the next call.
  std::string_view expect_string();
  // Goes past the closing bracket of an opening one that has been read.
  void skip_rest_of(std::string_view opening, std::string_view closing);

  // Adds the current token to the message.
  [[noreturn]] void fail(Message message) const;

  [[nodiscard]] std::int64_t line() const { return line_; }
  [[nodiscard]] std::uint32_t pack() const { return pack_; }
  [[nodiscard]] bool has_unused_parameters() const { return !parameters_.empty(); }

 private:
  void splice_lines();
  void skip_space();
  void skip_rest_of_line();
  void scan();
  void scan_number();
  void scan_quoted();
  void scan_parameter();
  void take(Token::Kind kind, std::size_t length);
  void read_directive();
  void read_pack_pragma();

  Buffer<char> spliced_;
  Buffer<char> string_;
  Buffer<std::uint32_t> pack_stack_;
  std::string_view rest_;
  std::span<const Parameter> parameters_;
  Token token_;
  std::int64_t line_ = 1;
  std::uint32_t pack_ = 0;
};

}  // namespace perigee::ffi
