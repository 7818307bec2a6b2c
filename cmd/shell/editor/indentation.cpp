#include "cmd/shell/editor/indentation.h"

#include <algorithm>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {
namespace {

constexpr std::string_view indent_step = "  ";
constexpr std::string_view blanks = " \t";

std::string_view indentation_at(std::string_view text, std::size_t offset) {
  text.remove_prefix(start_of_line(text, offset));
  return text.substr(0, text.find_first_not_of(blanks));
}

bool starts_line(std::string_view text, std::size_t offset) {
  const std::size_t before = text.substr(0, offset).find_last_not_of(blanks);
  return before == std::string_view::npos || text[before] == '\n';
}

bool ends_block(std::string_view word) {
  return word == "end" || word == "until" || word == "else" || word == "elseif";
}

// For a line whose text starts at `offset`.
std::string proper_indentation(const Syntax& syntax, std::size_t offset) {
  const std::span<const Token> tokens = syntax.tokens();
  const std::size_t opener = syntax.opener_at(offset);
  if (opener == no_token) return {};
  std::string outer(indentation_at(syntax.text(), tokens[opener].begin));
  const std::size_t first = syntax.count_before(offset);
  const Token::Role role =
      first < tokens.size() && tokens[first].begin == offset ? tokens[first].role : Token::Role::none;
  if (role == Token::Role::closes || role == Token::Role::divides) return outer;

  // An earlier line of the same block shows how its author indents.
  for (std::size_t index = first - 1; index > opener; --index) {
    if (tokens[index].role == Token::Role::closes) index = tokens[index].opener;
    if (tokens[index].role == Token::Role::divides || syntax.spelling(index) == "then") break;
    if (starts_line(syntax.text(), tokens[index].begin))
      return std::string(indentation_at(syntax.text(), tokens[index].begin));
  }
  return outer.append(indent_step);
}

void indent_line(Buffer& buffer, Syntax& syntax) {
  syntax.update(buffer.text());
  const std::size_t start = buffer.line_start();
  const std::size_t end = start + indentation_at(buffer.text(), start).size();
  if (!syntax.is_in_string(start)) buffer.replace(start, end, proper_indentation(syntax, end));
}

}  // namespace

bool break_line(Buffer& buffer, Syntax& syntax) {
  syntax.update(buffer.text());
  const bool is_code = !syntax.is_in_string(buffer.cursor());
  const bool leaves_blank_line = is_code && starts_line(buffer.text(), buffer.cursor());
  buffer.replace(leaves_blank_line ? buffer.line_start() : buffer.cursor(), buffer.cursor(), "\n");
  if (is_code) indent_line(buffer, syntax);
  return is_code;
}

void adjust_indentation(Buffer& buffer, Syntax& syntax) {
  constexpr std::size_t longest_word = 8;
  const std::string_view before = buffer.text().substr(0, buffer.cursor());
  if (before.empty()) return;
  const std::string_view word = trailing_word(before.substr(before.size() - std::min(before.size(), longest_word)));
  const bool is_bracket = std::string_view(")]}").find(before.back()) != std::string_view::npos;
  if (!is_bracket && !ends_block(word) && !ends_block(word.substr(0, word.size() - 1))) return;
  if (starts_line(before, before.size() - (is_bracket ? 1 : word.size()))) indent_line(buffer, syntax);
}

std::size_t backspace_target(const Buffer& buffer) {
  const std::size_t start = buffer.line_start();
  const std::string_view before = buffer.text().substr(start, buffer.cursor() - start);
  if (before.empty() || before.find_first_not_of(' ') != std::string_view::npos)
    return previous_glyph(buffer.text(), buffer.cursor());
  return start + (before.size() - 1) / indent_step.size() * indent_step.size();
}

}  // namespace perigee::shell::editor
