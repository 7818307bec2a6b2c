// How the lexer shows a token in a message.
#include <string>
#include <utility>

#include "compiler/dialect/syntax_errors.h"
#include "compiler/support/zero_bytes.h"
#include "compiler/syntax/character_advice.h"
#include "compiler/syntax/lexer.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end {

void Lexer::add_near(Message text) const {
  std::string& message = exit_.error.message;
  // A token may be huge, and a message is outside the Memory's limit, so it must not be copied as it grows.
  constexpr std::size_t room_for_position = 100;
  std::size_t size = message.size() + room_for_position;
  for (const Piece& piece : text) size += piece.view().size();
  message.reserve(size);
  append_message(message.append(" near '"), text);
  // Messages are C strings to stock Lua, so a zero byte ends the text.
  message.resize(before_zero(message).size());
  message += '\'';
}

void Lexer::add_near_end() const {
  exit_.error.message += rule::quotes_token_classes(dialect_) ? " near '<eof>'" : " near <eof>";
}

void Lexer::add_near_byte(unsigned char byte) const {
  if (byte == 0) return;
  const rule::ByteStyle style = rule::stray_byte_style(dialect_);
  if ((byte >= ' ' && byte <= '~') || (byte >= 0x80 && style == rule::ByteStyle::quoted_call))
    return add_near({static_cast<char>(byte)});
  switch (style) {
    case rule::ByteStyle::quoted_call: return add_near({"char(", int{byte}, ")"});
    case rule::ByteStyle::call: return append_message(exit_.error.message, {" near char(", int{byte}, ")"});
    case rule::ByteStyle::escape: return add_near({"<\\", int{byte}, ">"});
  }
}

void Lexer::add_near_token() const {
  const std::string_view text(token_.begin, token_.end);
  switch (token_.kind) {
    case TokenKind::end_of_source: return add_near_end();
    case TokenKind::stray_byte: return add_near_byte(static_cast<unsigned char>(text[0]));
    case TokenKind::string: {
      // A string is shown by its value, between its delimiters.
      const std::size_t delimiter_size = text[0] == '[' ? text.find('[', 1) + 1 : 1;
      return add_near({text.substr(0, delimiter_size), token_.symbol->text, text.substr(text.size() - delimiter_size)});
    }
    default: return add_near({text});
  }
}

// The message is complete, and `culprit` is a part of the source.
void Lexer::leave(std::string_view culprit) const {
  if (exit_.error.line == 0) exit_.error.line = line_;
  exit_.error.token_offset = culprit.data() - source_.data();
  exit_.error.token_size = culprit.size();
  exit_.leave();
}

void Lexer::fail(Message message) const {
  append_message(exit_.error.message, message);
  if (rule::has_revised_syntax_errors(dialect_)) exit_.error.line = passed_line_;
  leave({token_.begin, token_.end});
}

void Lexer::fail_near_token(Message message) const {
  append_message(exit_.error.message, message);
  add_near_token();
  std::string_view culprit(token_.begin, token_.end);
  if (token_.kind == TokenKind::stray_byte) {
    CharacterAdvice advice = advise_on_character({token_.begin, end_});
    exit_.error.advice = std::move(advice.text);
    culprit = {token_.begin, advice.size};
  }
  leave(culprit);
}

void Lexer::fail_at_line(int line, Message message) const {
  append_message(exit_.error.message, message);
  exit_.error.line = line;
  // The token at hand is shown only if it is on that line.
  if (line == line_) leave({token_.begin, token_.end});
  exit_.leave();
}

void Lexer::fail_anywhere(Message message, Message advice) const {
  append_message(exit_.error.message, message);
  append_message(exit_.error.advice, advice);
  exit_.leave();
}

void Lexer::fail_in_token(std::string_view message, const char* begin, Message text) const {
  exit_.error.message = message;
  add_near(text);
  leave({begin, cursor_});
}

void Lexer::fail_unfinished_string(const char* begin) const {
  const std::string_view text(begin, cursor_);
  exit_.error.advice = advise_on_unfinished_string(text);
  if (cursor_ != end_) fail_in_token("unfinished string", begin, {text.front(), decoded_.view()});
  exit_.error.message = "unfinished string";
  add_near_end();
  leave(text);
}

void Lexer::fail_unfinished_bracket(std::string_view what, int first_line) const {
  append_message(exit_.error.message, {"unfinished long ", what});
  if (rule::says_where_long_bracket_starts(dialect_))
    append_message(exit_.error.message, {" (starting at line ", first_line, ")"});
  add_near_end();
  leave({end_, end_});
}

}  // namespace perigee::front_end
