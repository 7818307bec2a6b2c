#include "vm/ffi/parser/lexer.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "vm/ffi/parser/literals.h"
#include "vm/ffi/types/processor.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

bool is_decimal_digit(char character) { return character >= '0' && character <= '9'; }

// Any byte outside ASCII may be part of a name in UTF-8.
bool continues_identifier(char character) {
  const int lower = character | 0x20;
  return (lower >= 'a' && lower <= 'z') || is_decimal_digit(character) || character == '_' || (character & 0x80) != 0;
}

// 0 if the text does not start with one.
std::size_t length_of_line_end(std::string_view text) {
  if (text.starts_with("\r\n")) return 2;
  return text.starts_with('\n') || text.starts_with('\r') ? 1 : 0;
}

std::size_t length_of_punctuator(std::string_view text) {
  if (text.starts_with("...")) return 3;
  for (std::string_view pairs = "-><<>><=>===!=&&||"; !pairs.empty(); pairs.remove_prefix(2)) {
    if (text.starts_with(pairs.substr(0, 2))) return 2;
  }
  return 1;
}

}  // namespace

Lexer::Lexer(Memory& memory, std::string_view source, std::span<const Parameter> parameters)
    : spliced_(memory), string_(memory), pack_stack_(memory), rest_(source), parameters_(parameters) {
  if (rest_.starts_with("\xef\xbb\xbf")) rest_.remove_prefix(3);
  if (rest_.find('\\') != std::string_view::npos) splice_lines();
}

// A backslash joins two lines. The line end that it removes comes after them, so that later lines keep their numbers.
void Lexer::splice_lines() {
  for (std::size_t removed = 0; !rest_.empty();) {
    const std::size_t splice = rest_[0] == '\\' ? length_of_line_end(rest_.substr(1)) : 0;
    const std::size_t line_end = length_of_line_end(rest_);
    if (splice != 0) {
      ++removed;
    } else if (line_end != 0) {
      const std::size_t count = std::exchange(removed, 0) + 1;
      std::fill_n(spliced_.extend(count), count, '\n');
    } else {
      spliced_.push_back(rest_[0]);
    }
    rest_.remove_prefix(line_end != 0 ? line_end : splice + 1);
  }
  rest_ = {spliced_.data(), spliced_.size()};
}

void Lexer::fail(Message message) const {
  Rejection error;
  append_message(error.text, message);
  const std::string_view text = is_at(Token::Kind::end) ? "<eof>" : token_.is_parameter ? "$" : token_.text;
  if (text.size() == 1 && static_cast<unsigned char>(text[0]) < ' ') reject({error.text, " near byte ", int{text[0]}});
  reject({error.text, " near '", shortened(text), "'"});
}

void Lexer::skip_rest_of_line() { rest_.remove_prefix(std::min(rest_.find_first_of("\r\n"), rest_.size())); }

void Lexer::skip_space() {
  for (bool is_in_comment = false; !rest_.empty() || is_in_comment;) {
    if (rest_.empty()) reject({"unfinished comment"});
    std::size_t length = length_of_line_end(rest_);
    if (length != 0) {
      ++line_;
    } else if (rest_.starts_with(is_in_comment ? "*/" : "/*")) {
      is_in_comment = !is_in_comment;
      length = 2;
    } else if (is_in_comment || rest_[0] == ' ' || (rest_[0] >= '\t' && rest_[0] <= '\f')) {
      length = 1;
    } else if (rest_.starts_with("//")) {
      skip_rest_of_line();
    } else {
      return;
    }
    rest_.remove_prefix(length);
  }
}

void Lexer::take(Token::Kind kind, std::size_t length) {
  token_ = {.kind = kind, .text = rest_.substr(0, length)};
  rest_.remove_prefix(length);
}

// A float is no token that a declaration can use, but the body of a function may have one.
void Lexer::scan_number() {
  const auto ends_number = [](char each) { return !continues_identifier(each) && each != '.'; };
  take(Token::Kind::other, std::ranges::find_if(rest_, ends_number) - rest_.begin());
  if (const std::optional<IntegerLiteral> literal = read_integer_literal(token_.text)) {
    token_.kind = Token::Kind::integer;
    token_.value = literal->value;
    token_.size = literal->size;
    token_.is_unsigned = literal->is_unsigned;
  }
}

void Lexer::scan_quoted() {
  std::size_t end = 1;
  while (end < rest_.size() && rest_[end] != rest_[0] && length_of_line_end(rest_.substr(end)) == 0)
    end += rest_[end] == '\\' ? 2 : 1;
  if (end >= rest_.size() || rest_[end] != rest_[0]) reject({"unfinished string or character"});
  take(rest_[0] == '"' ? Token::Kind::string : Token::Kind::other, end + 1);
  std::string_view inside = token_.text.substr(1, end - 1);
  if (is_at(Token::Kind::string) || inside.empty()) return;
  const char character = take_literal_character(inside);
  if (!inside.empty()) return;
  token_.kind = Token::Kind::integer;
  token_.size = sizeof(int);
  token_.value = static_cast<unsigned char>(character);
  if (!is_plain_char_unsigned && token_.value >= 0x80) token_.value -= 0x100;
}

void Lexer::scan_parameter() {
  if (parameters_.empty()) reject({"wrong number of type parameters"});
  take(Token::Kind::type, 1);
  token_.is_parameter = true;
  const Parameter& parameter = parameters_.front();
  parameters_ = parameters_.subspan(1);
  if (const auto* name = std::get_if<std::string_view>(&parameter)) {
    if (name->empty()) fail({"the name is empty"});
    token_.kind = Token::Kind::identifier;
    token_.text = *name;
  } else if (const auto* number = std::get_if<std::int64_t>(&parameter)) {
    token_.kind = Token::Kind::integer;
    token_.value = static_cast<std::uint64_t>(*number);
    token_.size = std::in_range<std::int32_t>(*number) ? 4 : 8;
  } else {
    token_.type = std::get<const CType*>(parameter);
  }
}

void Lexer::scan() {
  skip_space();
  if (rest_.empty()) return take(Token::Kind::end, 0);
  const char first = rest_[0];
  if (is_decimal_digit(first)) return scan_number();
  if (first == '"' || first == '\'') return scan_quoted();
  if (first == '$') return scan_parameter();
  if (!continues_identifier(first)) return take(Token::Kind::other, length_of_punctuator(rest_));
  take(Token::Kind::identifier, std::ranges::find_if_not(rest_, continues_identifier) - rest_.begin());
  token_.keyword = keyword_of(token_.text);
  if (token_.keyword != Keyword::none) token_.kind = Token::Kind::keyword;
}

void Lexer::advance() {
  for (scan(); is_at("#"); scan()) read_directive();
}

// The preprocessor's output has pragmas, and lines that say where the text came from.
void Lexer::read_directive() {
  const std::string_view start = rest_;
  skip_rest_of_line();
  std::string_view words = start.substr(0, start.size() - rest_.size());
  const auto next_word = [&words] {
    words.remove_prefix(std::min(words.find_first_not_of(" \t"), words.size()));
    const std::string_view word(words.begin(), std::ranges::find_if_not(words, continues_identifier));
    words.remove_prefix(word.size());
    return word;
  };
  const std::string_view name = next_word();
  if (name == "pragma" && next_word() == "pack") {
    rest_ = start.substr(words.data() - start.data());
    read_pack_pragma();
  } else if (name != "pragma" && name != "line" && !name.empty() && !is_decimal_digit(name[0])) {
    reject({"'#", shortened(name), "' needs a preprocessor, and the FFI has none"});
  }
}

// pack(), pack(n), pack(push), pack(push, n) or pack(pop). It stops at the closing parenthesis.
void Lexer::read_pack_pragma() {
  scan();
  if (!is_at("(")) fail({"'(' expected"});
  scan();
  if (is_at(")")) pack_ = 0;
  if (token_.text == "push") {
    if (pack_stack_.size() == deepest_pack_stack) fail({"too many pushes (limit is ", deepest_pack_stack, ")"});
    pack_stack_.push_back(pack_);
    scan();
    if (is_at(",")) scan();
  } else if (token_.text == "pop") {
    if (pack_stack_.empty()) fail({"nothing has been pushed"});
    pack_ = pack_stack_.back();
    pack_stack_.pop_back();
    scan();
  }
  if (is_at(Token::Kind::integer)) {
    if (token_.value > largest_alignment || std::popcount(token_.value) > 1) fail({"invalid alignment"});
    pack_ = static_cast<std::uint32_t>(token_.value);
    scan();
  }
  if (!is_at(")")) fail({"')' expected"});
}

void Lexer::expect(std::string_view punctuator) {
  if (!accept(punctuator)) fail({"'", punctuator, "' expected"});
}

std::string_view Lexer::expect_identifier() {
  const std::string_view name = token_.text;
  if (!accept(Token::Kind::identifier)) fail({"'<identifier>' expected"});
  return name;
}

std::string_view Lexer::expect_string() {
  if (!is_at(Token::Kind::string)) fail({"'<string>' expected"});
  string_.clear();
  for (; is_at(Token::Kind::string); advance()) {
    for (std::string_view inside = token_.text.substr(1, token_.text.size() - 2); !inside.empty();)
      string_.push_back(take_literal_character(inside));
  }
  return {string_.data(), string_.size()};
}

void Lexer::skip_rest_of(std::string_view opening, std::string_view closing) {
  for (std::size_t depth = 1; depth != 0; advance()) {
    if (is_at(Token::Kind::end)) expect(closing);
    if (is_at(opening)) ++depth;
    if (is_at(closing)) --depth;
  }
}

}  // namespace perigee::ffi
