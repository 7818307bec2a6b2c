// How the lexer shows a token in a message.
#include <string>
#include <utility>

#include "compiler/syntax/character_advice.h"
#include "compiler/syntax/lexer.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee {
namespace {

// Messages are C strings to stock Lua, so a zero byte ends the text.
std::string near_text(std::string_view text) { return " near '" + std::string(text.substr(0, text.find('\0'))) + "'"; }

std::string near_token(const Token& token) {
  const std::string_view text(token.begin, token.end);
  switch (token.kind) {
    case TokenKind::end_of_source: return " near <eof>";
    case TokenKind::stray_byte: {
      const auto byte = static_cast<unsigned char>(text[0]);
      if (byte == 0) return "";
      return byte >= ' ' && byte <= '~' ? near_text(text) : near_text("<\\" + std::to_string(byte) + ">");
    }
    case TokenKind::string: {
      // A string is shown by its value, between its delimiters.
      const std::size_t delimiter_size = text[0] == '[' ? text.find('[', 1) + 1 : 1;
      std::string shown(text.substr(0, delimiter_size));
      return near_text(shown.append(token.symbol->text).append(text.substr(text.size() - delimiter_size)));
    }
    default: return near_text(text);
  }
}

}  // namespace

void Lexer::fail(std::string_view message) const {
  const Token& token = token_;
  throw SyntaxError{.message = std::string(message),
                    .line = line_,
                    .token_offset = static_cast<std::size_t>(token.begin - source_.data()),
                    .token_size = static_cast<std::size_t>(std::max(token.begin, token.end) - token.begin)};
}

void Lexer::fail_near_token(std::string_view message) const {
  SyntaxError error{.message = std::string(message) + near_token(token_),
                    .line = line_,
                    .token_offset = static_cast<std::size_t>(token_.begin - source_.data()),
                    .token_size = static_cast<std::size_t>(token_.end - token_.begin)};
  if (token_.kind == TokenKind::stray_byte) {
    CharacterAdvice advice = advise_on_character(source_.substr(error.token_offset));
    error.advice = std::move(advice.text);
    error.token_size = advice.size;
  }
  throw std::move(error);
}

void Lexer::fail_in_token(std::string_view message, const char* begin, std::string_view text) const {
  throw SyntaxError{.message = std::string(message) + near_text(text),
                    .line = line_,
                    .token_offset = static_cast<std::size_t>(begin - source_.data()),
                    .token_size = static_cast<std::size_t>(cursor_ - begin)};
}

void Lexer::fail_unfinished(std::string_view message) const {
  throw SyntaxError{
      .message = std::string(message) + " near <eof>", .line = line_, .token_offset = source_.size(), .token_size = 0};
}

}  // namespace perigee
