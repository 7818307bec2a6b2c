#include "compiler/syntax/lexer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <variant>

#include "compiler/bytecode/luajit_numerals.h"
#include "compiler/bytecode/numerals.h"
#include "compiler/dialect/luajit.h"
#include "compiler/dialect/numbers.h"
#include "compiler/dialect/tokens.h"
#include "compiler/syntax/characters.h"

namespace perigee::front_end {
namespace {

// Every keyword fits in one 64-bit word, and this multiplier gives each a slot of its own.
constexpr std::size_t keyword_slot(std::uint64_t word) { return (word * 0xD037CDFF7C240D49) >> 58; }

struct Keyword {
  std::uint64_t word = 0;
  TokenKind kind = TokenKind::name;
};

constexpr std::array<Keyword, 64> keywords = [] {
  std::array<Keyword, 64> table{};
  for (std::size_t i = 0; i < keyword_count; ++i) {
    const std::uint64_t word = SymbolTable::head_of(token_spellings[i]);
    table[keyword_slot(word)] = {word, static_cast<TokenKind>(i)};
  }
  return table;
}();
static_assert(std::ranges::count(keywords, TokenKind::name, &Keyword::kind) == keywords.size() - keyword_count);

// The token that each byte is when it stands alone.
constexpr std::array<TokenKind, 256> single_byte_tokens = [] {
  std::array<TokenKind, 256> table{};
  table.fill(TokenKind::stray_byte);
  for (std::size_t i = 0; i < token_spellings.size(); ++i) {
    if (token_spellings[i].size() != 1) continue;
    table[static_cast<unsigned char>(token_spellings[i][0])] = static_cast<TokenKind>(i);
  }
  return table;
}();

}  // namespace

Lexer::Lexer(std::string_view source, const Dialect& dialect, SymbolTable& symbols, ErrorExit& exit)
    : cursor_(source.data()),
      end_(source.data() + source.size()),
      letter_classes_(characters::letter | (rule::has_non_ascii_names(dialect) ? characters::non_ascii : 0)),
      has_carriage_returns_(source.find('\r') != std::string_view::npos),
      source_(source),
      dialect_(dialect),
      symbols_(symbols),
      exit_(exit),
      decoded_(symbols.memory()) {
  if (rule::skips_file_header_in_any_source(dialect)) pass_file_header();
  token_.begin = token_.end = cursor_;
}

void Lexer::pass_file_header() {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (source_.starts_with(byte_order_mark)) cursor_ += byte_order_mark.size();
  if (current() == '#') cursor_ = std::find_if(cursor_, end_, [](char c) { return c == '\n' || c == '\r'; });
}

TokenKind Lexer::peek() {
  scan(peeked_);
  has_peeked_ = true;
  return peeked_.kind;
}

void Lexer::scan(Token& token) {
  for (;;) {
    const char* begin = cursor_;
    while (begin != end_ && characters::is(*begin, characters::blank)) ++begin;
    cursor_ = token.begin = begin;

    if (begin == end_) {
      token.kind = TokenKind::end_of_source;
    } else if (characters::is(*begin, letter_classes_)) {
      scan_word(token);
    } else {
      const char second = begin + 1 != end_ ? begin[1] : '\0';
      if (characters::is(*begin, characters::line_break)) {
        pass_line_break();
        continue;
      }
      if (*begin == '-' && second == '-') {
        skip_comment();
        continue;
      }
      if (characters::is(*begin == '.' ? second : *begin, characters::digit)) {
        scan_numeral(token);
      } else if (*begin == '"' || *begin == '\'') {
        scan_quoted_string(token);
      } else if (*begin == '[' && (second == '[' || second == '=')) {
        scan_bracket(token);
      } else {
        token.kind = scan_punctuation();
      }
    }
    token.end = cursor_;
    return;
  }
}

// A line ends with \n, \r, or one of each.
void Lexer::pass_line_break() {
  const char first = *cursor_++;
  if (has_carriage_returns_) accept(first == '\n' ? '\r' : '\n');
  if (line_ == std::numeric_limits<int>::max() - 1) {
    exit_.error.message = "chunk has too many lines";
    leave({cursor_, cursor_});
  }
  ++line_;
}

void Lexer::skip_comment() {
  cursor_ += 2;
  if (current() == '[') {
    if (const std::optional<std::size_t> level = open_long_bracket()) {
      pass_long_bracket(*level, "comment");
      return;
    }
  }
  if (has_carriage_returns_) {
    cursor_ = std::find_if(cursor_, end_, [](char c) { return c == '\n' || c == '\r'; });
  } else {
    const void* line_end = std::memchr(cursor_, '\n', end_ - cursor_);
    cursor_ = line_end != nullptr ? static_cast<const char*>(line_end) : end_;
  }
}

// SymbolTable::head_of in one load, which may reach past the text but not past the source.
inline std::uint64_t Lexer::head_of_source_text(std::string_view text) const {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::size_t word_size = SymbolTable::word_size;
  const bool word_is_readable = static_cast<std::size_t>(end_ - text.data()) >= word_size;
  if (!word_is_readable || text.empty()) return SymbolTable::head_of(text);
  std::uint64_t word = 0;
  std::memcpy(&word, text.data(), word_size);
  return word & (~std::uint64_t{0} >> (8 * (word_size - std::min(text.size(), word_size))));
}

Symbol* Lexer::intern_source_text(const char* begin, const char* end) {
  const std::string_view text(begin, end);
  return symbols_.intern(text, head_of_source_text(text));
}

inline void Lexer::scan_word(Token& token) {
  const char* end = cursor_ + 1;
  while (end != end_ && characters::is(*end, letter_classes_ | characters::digit)) ++end;
  const std::string_view text(cursor_, end);
  cursor_ = end;

  const std::uint64_t head = head_of_source_text(text);
  const Keyword& keyword = keywords[keyword_slot(head)];
  if (keyword.word == head && text.size() <= SymbolTable::word_size &&
      (keyword.kind != TokenKind::goto_ || (rule::has_goto(dialect_) && !rule::goto_is_contextual(dialect_)))) {
    token.kind = keyword.kind;
  } else {
    token.kind = TokenKind::name;
    token.symbol = symbols_.intern(text, head);
  }
}

void Lexer::scan_numeral(Token& token) {
  // Most numerals are a few decimal digits. Up to 18 of them cannot overflow.
  const char* const last_safe = cursor_ + std::min<std::ptrdiff_t>(end_ - cursor_, 18);
  std::int64_t value = 0;
  while (cursor_ != last_safe && characters::is(*cursor_, characters::digit)) value = value * 10 + (*cursor_++ - '0');
  if (current() != '.' && !characters::is(current(), letter_classes_ | characters::digit)) {
    if (rule::numbers_are_doubles(dialect_)) {
      token.kind = TokenKind::floating;
      token.floating = static_cast<double>(value);
    } else {
      token.kind = TokenKind::integer;
      token.integer = value;
    }
    return;
  }

  cursor_ = token.begin;
  if (rule::has_luajit_numerals(dialect_)) return scan_luajit_numeral(token);
  rule::numerals_end_with_word(dialect_) ? pass_numeral_and_word() : pass_numeral();
  const std::string_view text(token.begin, cursor_);
  const Numeral numeral = rule::numbers_are_doubles(dialect_) ? parse_float_numeral(text) : parse_numeral(text, false);
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) {
    token.kind = TokenKind::integer;
    token.integer = *integer;
  } else if (const auto* floating = std::get_if<double>(&numeral)) {
    token.kind = TokenKind::floating;
    token.floating = *floating;
  } else {
    fail_in_token("malformed number", token.begin, {text});
  }
}

void Lexer::scan_luajit_numeral(Token& token) {
  const char exponent_mark = accept('0') && (accept('x') || accept('X')) ? 'p' : 'e';
  while (current() == '.' || characters::is(current(), letter_classes_ | characters::digit)) {
    if ((*cursor_++ | ' ') == exponent_mark && !accept('+')) accept('-');
  }
  const std::string_view text(token.begin, cursor_);
  const std::optional<Constant> numeral = read_luajit_numeral(text);
  if (!numeral) fail_in_token("malformed number", token.begin, {text});
  if (numeral->kind == Constant::Kind::floating) {
    token.kind = TokenKind::floating;
    token.floating = numeral->floating;
  } else {
    token.kind = TokenKind::c_number;
    token.c_number_type = numeral->c_number_type();
    token.integer = numeral->integer;
  }
}

// Both take everything that might belong to a numeral, so that "1..2" and "3f" are malformed and not two tokens.
void Lexer::pass_numeral() {
  accept('.');
  const char exponent_mark = accept('0') && (accept('x') || accept('X')) ? 'p' : 'e';
  for (;;) {
    if ((current() | ' ') == exponent_mark) {
      ++cursor_;
      if (!accept('+')) accept('-');
    } else if (current() == '.' || characters::is(current(), characters::hex_digit)) {
      ++cursor_;
    } else {
      break;
    }
  }
  if (rule::rejects_letter_after_numeral(dialect_) && characters::is(current(), characters::letter)) ++cursor_;
}

void Lexer::pass_numeral_and_word() {
  while (current() == '.' || characters::is(current(), characters::digit)) ++cursor_;
  if ((accept('e') || accept('E')) && !accept('+')) accept('-');
  while (characters::is(current(), characters::letter | characters::digit)) ++cursor_;
}

inline TokenKind Lexer::scan_punctuation() {
  using enum TokenKind;
  const TokenKind first = single_byte_tokens[static_cast<unsigned char>(*cursor_++)];
  switch (first) {
    case assign: return accept('=') ? equal : assign;
    case tilde:
      if (accept('=')) return not_equal;
      [[fallthrough]];
    case ampersand:
    case bar: return rule::has_integer_operators(dialect_) ? first : stray_byte;
    case slash: return rule::has_integer_operators(dialect_) && accept('/') ? double_slash : slash;
    case colon: return rule::has_goto(dialect_) && accept(':') ? double_colon : colon;
    case less:
      if (rule::has_integer_operators(dialect_) && accept('<')) return shift_left;
      return accept('=') ? less_equal : less;
    case greater:
      if (rule::has_integer_operators(dialect_) && accept('>')) return shift_right;
      return accept('=') ? greater_equal : greater;
    case dot:
      if (!accept('.')) return dot;
      return accept('.') ? ellipsis : double_dot;
    default: return first;
  }
}

}  // namespace perigee::front_end
