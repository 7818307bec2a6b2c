// Splits source text into tokens, and words the errors that point at one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "compiler/dialect/dialect.h"
#include "compiler/support/buffer.h"
#include "compiler/support/message.h"
#include "compiler/syntax/position.h"
#include "compiler/syntax/symbol_table.h"
#include "compiler/syntax/syntax_error.h"
#include "compiler/syntax/token.h"

namespace perigee::front_end {

// Text under construction, in the compilation's Memory.
class TextInMemory {
 public:
  explicit TextInMemory(Memory& memory) : bytes_(memory) {}

  void clear() { bytes_.clear(); }
  void append(char byte) { bytes_.push_back(byte); }
  void append(std::string_view text) { bytes_.append(text); }
  [[nodiscard]] std::string_view view() const {
    return bytes_.empty() ? "" : std::string_view(bytes_.data(), bytes_.size());
  }

 private:
  Buffer<char> bytes_;
};

class Lexer {
 public:
  // There is no current token before the first call of `advance`.
  Lexer(std::string_view source, const Dialect& dialect, SymbolTable& symbols, ErrorExit& exit);

  [[nodiscard]] const Token& token() const { return token_; }

  void advance() {
    passed_line_ = line_;
    if (has_peeked_) [[unlikely]] {
      has_peeked_ = false;
      token_ = peeked_;
    } else {
      scan(token_);
    }
  }

  // The kind of the token after the current one.
  TokenKind peek();

  // The line that reading has reached: the one where the current token ends, or the next token after a `peek`.
  [[nodiscard]] int line() const { return line_; }

  // The point before the current token.
  [[nodiscard]] Position position() const {
    return {passed_line_, static_cast<std::uint32_t>(token_.begin - source_.data())};
  }

  // Each leaves by the ErrorExit. The second adds "near" and the current token to the message.
  void advise(Message advice) const { append_message(exit_.error.advice, advice); }  // for the failure that follows
  [[noreturn]] void fail(Message message) const;
  [[noreturn]] void fail_near_token(Message message) const;
  [[noreturn]] void fail_at_line(int line, Message message) const;
  // For an error that has no position.
  [[noreturn]] void fail_anywhere(Message message, Message advice) const;

 private:
  void scan(Token& token);
  void scan_word(Token& token);
  void scan_numeral(Token& token);
  void scan_luajit_numeral(Token& token);
  void pass_file_header();
  void pass_numeral();
  void pass_numeral_and_word();
  TokenKind scan_punctuation();
  void skip_comment();
  void pass_line_break();
  Symbol* intern_source_text(const char* begin, const char* end);
  [[nodiscard]] std::uint64_t head_of_source_text(std::string_view text) const;

  // In lexer_strings.cpp.
  void scan_quoted_string(Token& token);
  void decode_escape(const char* token_begin);
  void decode_code_point(const char* token_begin, const char* escape);
  int expect_hex_digit(const char* token_begin, const char* escape);
  [[noreturn]] void fail_in_decimal_escape(const char* token_begin, const char* escape);
  [[noreturn]] void fail_in_escape(std::string_view message, const char* token_begin, const char* escape);
  void scan_bracket(Token& token);
  std::optional<std::size_t> open_long_bracket();
  std::string_view pass_long_bracket(std::size_t level, std::string_view what);
  void pass_lines_until(const char* end);

  // In lexer_errors.cpp, for a token that is faulty itself. It starts at `begin` and has been read up to the cursor.
  [[noreturn]] void fail_in_token(std::string_view message, const char* begin, Message text) const;
  [[noreturn]] void fail_unfinished_string(const char* begin) const;
  [[noreturn]] void fail_unfinished_bracket(std::string_view what, int first_line) const;
  void add_near(Message text) const;
  void add_near_token() const;
  void add_near_byte(unsigned char byte) const;
  void add_near_end() const;
  [[noreturn]] void leave(std::string_view culprit) const;

  // The byte at the cursor, or zero at the end of the source.
  [[nodiscard]] char current() const { return cursor_ != end_ ? *cursor_ : '\0'; }

  bool accept(char c) {
    if (current() != c) return false;
    ++cursor_;
    return true;
  }

  const char* cursor_;
  const char* end_;
  int line_ = 1;
  int passed_line_ = 1;
  Token token_;
  Token peeked_;
  bool has_peeked_ = false;
  std::uint8_t letter_classes_;  // of the bytes that may start a name
  bool has_carriage_returns_;    // without any, line breaks can be found with memchr
  std::string_view source_;
  const Dialect& dialect_;
  SymbolTable& symbols_;
  ErrorExit& exit_;
  TextInMemory decoded_;  // the value so far of a string that differs from its source text
};

}  // namespace perigee::front_end
