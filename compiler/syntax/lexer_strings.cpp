// The lexer's reading of quoted strings, and of the long brackets around strings and comments.
#include <algorithm>

#include "compiler/dialect/luajit.h"
#include "compiler/dialect/syntax_errors.h"
#include "compiler/dialect/tokens.h"
#include "compiler/support/utf8.h"
#include "compiler/syntax/characters.h"
#include "compiler/syntax/lexer.h"

namespace perigee::front_end {
namespace {

void append_with_plain_line_breaks(TextInMemory& result, std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_break = characters::is(text[i], characters::line_break);
    result.append(is_break ? '\n' : text[i]);
    if (is_break && i + 1 < text.size() && text[i + 1] == (text[i] == '\n' ? '\r' : '\n')) ++i;
  }
}

}  // namespace

void Lexer::scan_quoted_string(Token& token) {
  const char quote = *cursor_++;
  const auto pass_plain_text = [&] {
    const char* const begin = cursor_;
    cursor_ = std::find_if(begin, end_, [quote](char c) { return c == quote || c == '\\' || c == '\n' || c == '\r'; });
    return std::string_view(begin, cursor_);
  };

  token.kind = TokenKind::string;
  const std::string_view start = pass_plain_text();
  if (accept(quote)) {
    token.symbol = intern_source_text(start.data(), start.data() + start.size());
    return;
  }

  decoded_.clear();
  decoded_.append(start);
  while (!accept(quote)) {
    if (current() != '\\') fail_unfinished_string(token.begin);
    decode_escape(token.begin);
    decoded_.append(pass_plain_text());
  }
  token.symbol = symbols_.intern(decoded_.view());
}

void Lexer::decode_escape(const char* token_begin) {
  constexpr std::string_view simple_escapes = "abfnrtv\\\"'";
  constexpr std::string_view their_values = "\a\b\f\n\r\t\v\\\"'";
  const char* const escape = cursor_++;
  if (cursor_ == end_) return;

  if (const std::size_t index = simple_escapes.find(*cursor_); index != std::string_view::npos) {
    decoded_.append(their_values[index]);
    ++cursor_;
  } else if (characters::is(*cursor_, characters::line_break)) {
    decoded_.append('\n');
    pass_line_break();
  } else if (characters::is(*cursor_, characters::digit)) {
    int value = 0;
    while (cursor_ - escape <= 3 && characters::is(current(), characters::digit)) value = value * 10 + *cursor_++ - '0';
    if (value > 255) fail_in_decimal_escape(token_begin, escape);
    decoded_.append(static_cast<char>(value));
  } else if (!rule::has_strict_escapes(dialect_)) {
    decoded_.append(*cursor_++);
  } else if (accept('x')) {
    int value = 0;
    for (int i = 0; i < 2; ++i, ++cursor_) value = value * 16 + expect_hex_digit(token_begin, escape);
    decoded_.append(static_cast<char>(value));
  } else if (rule::largest_escaped_code_point(dialect_) != 0 && accept('u')) {
    decode_code_point(token_begin, escape);
  } else if (accept('z')) {
    while (characters::is(current(), characters::blank | characters::line_break)) {
      if (characters::is(*cursor_, characters::line_break)) {
        pass_line_break();
      } else {
        ++cursor_;
      }
    }
  } else {
    fail_in_escape("invalid escape sequence", token_begin, escape);
  }
}

void Lexer::decode_code_point(const char* token_begin, const char* escape) {
  if (!accept('{')) fail_in_escape("missing '{'", token_begin, escape);
  std::uint64_t value = 0;
  do {
    value = value * 16 + expect_hex_digit(token_begin, escape);
    if (value > rule::largest_escaped_code_point(dialect_))
      fail_in_escape("UTF-8 value too large", token_begin, escape);
    ++cursor_;
  } while (characters::is(current(), characters::hex_digit));
  if (!accept('}')) fail_in_escape("missing '}'", token_begin, escape);
  if (value >= 0xD800 && value <= 0xDFFF && rule::rejects_escaped_surrogates(dialect_))
    fail_in_escape("invalid escape sequence", token_begin, escape);
  append_utf8(decoded_, static_cast<std::uint32_t>(value));
}

// The value of the digit at the cursor, which stays there.
int Lexer::expect_hex_digit(const char* token_begin, const char* escape) {
  if (!characters::is(current(), characters::hex_digit)) {
    fail_in_escape("hexadecimal digit expected", token_begin, escape);
  }
  return characters::hex_value(*cursor_);
}

void Lexer::fail_in_decimal_escape(const char* token_begin, const char* escape) {
  if (!rule::shows_faulty_escape(dialect_) && !rule::has_one_escape_error(dialect_))
    fail_in_token("escape sequence too large", token_begin, {*token_begin, decoded_.view()});
  if (!rule::shows_string_before_escape(dialect_)) --cursor_;  // nor the byte after the digits
  fail_in_escape("decimal escape too large", token_begin, escape);
}

// The message shows the string as decoded so far, then the escape as written, including the byte at the cursor.
void Lexer::fail_in_escape(std::string_view message, const char* token_begin, const char* escape) {
  if (cursor_ != end_) ++cursor_;
  if (rule::has_one_escape_error(dialect_))
    fail_in_token("invalid escape sequence", token_begin, {*token_begin, decoded_.view()});
  const std::string_view written(escape, cursor_);
  if (!rule::shows_string_before_escape(dialect_)) fail_in_token(message, token_begin, {written});
  fail_in_token(message, token_begin, {*token_begin, decoded_.view(), written});
}

void Lexer::scan_bracket(Token& token) {
  const std::optional<std::size_t> level = open_long_bracket();
  if (!level) fail_in_token("invalid long string delimiter", token.begin, {std::string_view(token.begin, cursor_)});

  token.kind = TokenKind::string;
  const std::string_view text = pass_long_bracket(*level, "string");
  if (has_carriage_returns_) {
    decoded_.clear();
    append_with_plain_line_breaks(decoded_, text);
    token.symbol = symbols_.intern(decoded_.view());
  } else {
    token.symbol = symbols_.intern(text);
  }
}

// Passes '[' and any '=' signs. If another '[' follows, passes that too and returns the number of signs.
std::optional<std::size_t> Lexer::open_long_bracket() {
  ++cursor_;
  std::size_t level = 0;
  while (accept('=')) ++level;
  return accept('[') ? std::optional(level) : std::nullopt;
}

// Returns the text up to the closing bracket, less a line break at its start.
std::string_view Lexer::pass_long_bracket(std::size_t level, std::string_view what) {
  const int first_line = line_;
  if (characters::is(current(), characters::line_break)) pass_line_break();

  const std::string_view rest(cursor_, end_);
  std::size_t size = rest.find(']');
  while (size != std::string_view::npos) {
    const std::size_t after_signs = rest.find_first_not_of('=', size + 1);
    if (after_signs == size + 1 + level && rest[after_signs] == ']') break;
    size = rest.find(']', after_signs);
  }

  const std::string_view text = rest.substr(0, size);
  if (level == 0 && rule::rejects_nested_long_brackets(dialect_)) {
    if (const std::size_t nested = text.find("[["); nested != std::string_view::npos) {
      pass_lines_until(text.data() + nested + 2);
      fail_in_token("nesting of [[...]] is deprecated", text.data() + nested, {"["});
    }
  }
  pass_lines_until(text.data() + text.size());

  if (size == std::string_view::npos) fail_unfinished_bracket(what, first_line);
  cursor_ += level + 2;
  return text;
}

void Lexer::pass_lines_until(const char* end) {
  for (;; pass_line_break()) {
    const std::string_view unread(cursor_, end);
    const std::size_t line_size = has_carriage_returns_ ? unread.find_first_of("\r\n") : unread.find('\n');
    cursor_ += std::min(line_size, unread.size());
    if (cursor_ == end) return;
  }
}

}  // namespace perigee::front_end
