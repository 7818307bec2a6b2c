// How the lexer shows a token in a message.
#include <string>
#include <utility>

#include "compiler/bytecode/zero_bytes.h"
#include "compiler/syntax/character_advice.h"
#include "compiler/syntax/lexer.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end {
namespace {

// Messages are C strings to stock Lua, so a zero byte ends the text.
std::string near_text(std::string_view text) { return " near '" + std::string(before_zero(text)) + "'"; }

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

// `culprit` is a part of the source.
void Lexer::raise(std::string message, std::string_view culprit, std::string advice) const {
  throw SyntaxError{.message = std::move(message),
                    .advice = std::move(advice),
                    .line = line_,
                    .token_offset = static_cast<std::size_t>(culprit.data() - source_.data()),
                    .token_size = culprit.size()};
}

void Lexer::fail(std::string_view message) const { raise(std::string(message), {token_.begin, token_.end}); }

void Lexer::fail_near_token(std::string_view message) const {
  std::string text = std::string(message) + near_token(token_);
  if (token_.kind != TokenKind::stray_byte) raise(std::move(text), {token_.begin, token_.end});
  CharacterAdvice advice = advise_on_character({token_.begin, end_});
  raise(std::move(text), {token_.begin, advice.size}, std::move(advice.text));
}

void Lexer::fail_in_token(std::string_view message, const char* begin, std::string_view text) const {
  raise(std::string(message) + near_text(text), {begin, cursor_});
}

void Lexer::fail_unfinished_string(const char* begin) const {
  const std::string_view text(begin, cursor_);
  const std::string near = cursor_ == end_ ? " near <eof>" : near_text(text.front() + decoded_);
  raise("unfinished string" + near, text, advise_on_unfinished_string(text));
}

void Lexer::fail_unfinished_bracket(std::string_view what, int first_line) const {
  raise("unfinished long " + std::string(what) + " (starting at line " + std::to_string(first_line) + ") near <eof>",
        {end_, end_});
}

}  // namespace perigee::front_end
