#include "cmd/shell/editor/syntax.h"

#include <algorithm>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/buffer.h"
#include "compiler/syntax/lexer.h"

namespace perigee::shell::editor {
namespace {

Token::Kind kind_of(front_end::TokenKind kind) {
  using enum front_end::TokenKind;
  if (static_cast<std::size_t>(kind) < front_end::keyword_count) return Token::Kind::keyword;
  if (kind == integer || kind == floating) return Token::Kind::number;
  return kind == name ? Token::Kind::name : kind == string ? Token::Kind::string : Token::Kind::punctuation;
}

// Empty if the word opens nothing.
std::string_view closer_of(std::string_view word) {
  if (word == "function" || word == "do" || word == "if") return "end";
  return word == "repeat" ? "until" : word == "(" ? ")" : word == "{" ? "}" : word == "[" ? "]" : "";
}

// What the lexer had read of a token when it failed.
Token failed_token(std::string_view text, std::size_t begin, std::size_t end, std::string_view message) {
  const bool is_unfinished = message.starts_with("unfinished");
  Token token{.is_faulty = !is_unfinished, .is_unfinished = is_unfinished, .begin = begin, .end = end};
  const char first = text[begin];
  if (first == '"' || first == '\'' || is_unfinished)
    token.kind = first == '-' ? Token::Kind::comment : Token::Kind::string;
  if (token.kind != Token::Kind::string || is_unfinished) return token;

  // A string with a bad escape goes on to its quote, or else the text after it would look like a string.
  std::size_t at = end - 1;
  while (at < text.size() && text[at] != first && text[at] != '\n') at += text[at] == '\\' ? 2 : 1;
  token.is_unfinished = at >= text.size() || text[at] != first;
  token.end = token.is_unfinished ? std::min(at, text.size()) : at + 1;
  return token;
}

std::size_t common_size(std::string_view first, std::string_view second) {
  // Most changes are at the end, and comparing whole texts is much faster than finding a mismatch.
  if (second.starts_with(first)) return first.size();
  return std::ranges::mismatch(first, second).in1 - first.begin();
}

}  // namespace

void Syntax::update(std::string_view text) {
  if (text == text_) return;
  const std::size_t changed_line = start_of_line(text, common_size(text_, text));
  while (!tokens_.empty() && (tokens_.back().end >= changed_line || tokens_.back().kind == Token::Kind::comment)) {
    tokens_.pop_back();
  }
  text_.replace(changed_line, std::string::npos, text.substr(changed_line));
  read_from(tokens_.empty() ? 0 : tokens_.back().end);
}

void Syntax::read_from(std::size_t offset) {
  Arena arena;
  front_end::SymbolTable symbols(arena, arena.memory(), text_.size() - offset);
  const auto offset_of = [&](const char* byte) { return static_cast<std::size_t>(byte - text_.data()); };
  while (true) {
    front_end::ErrorExit exit;
    front_end::Lexer lexer(text().substr(offset), *dialect_, symbols, exit);
    const front_end::Token& read = lexer.token();
    const bool has_ended = exit.attempt([&] {
      for (lexer.advance(); read.kind != front_end::TokenKind::end_of_source; lexer.advance()) {
        add_comments_before(offset_of(read.begin));
        add({.kind = kind_of(read.kind),
             .is_faulty = read.kind == front_end::TokenKind::stray_byte,
             .begin = offset_of(read.begin),
             .end = offset_of(read.end)});
      }
    });
    add_comments_before(offset_of(read.begin));
    if (has_ended) return;
    const std::size_t end = offset + exit.error.token_offset + exit.error.token_size;
    add(failed_token(text_, offset_of(read.begin), end, exit.error.message));
    offset = tokens_.back().end;
  }
}

// The lexer skips nothing but comments and white space.
void Syntax::add_comments_before(std::size_t offset) {
  const std::size_t last_end = tokens_.empty() ? 0 : tokens_.back().end;
  const std::string_view comments = trim_start(text().substr(last_end, offset - last_end));
  if (comments.empty()) return;
  const std::size_t begin = offset - comments.size();
  add({.kind = Token::Kind::comment, .begin = begin, .end = begin + trim_end(comments).size()});
}

void Syntax::add(Token token) {
  token.opener = opener_after(tokens_.size());
  if (token.kind == Token::Kind::keyword || token.kind == Token::Kind::punctuation) {
    const std::string_view word = text().substr(token.begin, token.end - token.begin);
    const std::string_view opener = spelling(token.opener);
    if (!closer_of(word).empty()) token.role = Token::Role::opens;
    if (word == closer_of(opener)) token.role = Token::Role::closes;
    if (opener == "if" && word.starts_with("else")) token.role = Token::Role::divides;
  }
  tokens_.push_back(token);
}

std::size_t Syntax::opener_after(std::size_t count) const {
  if (count == 0) return no_token;
  const Token& last = tokens_[count - 1];
  if (last.role == Token::Role::opens) return count - 1;
  return last.role == Token::Role::closes ? tokens_[last.opener].opener : last.opener;
}

std::string_view Syntax::spelling(std::size_t index) const {
  if (index >= tokens_.size()) return {};
  return text().substr(tokens_[index].begin, tokens_[index].end - tokens_[index].begin);
}

std::size_t Syntax::count_before(std::size_t offset) const {
  return std::ranges::lower_bound(tokens_, offset, {}, &Token::begin) - tokens_.begin();
}

std::size_t Syntax::opener_at(std::size_t offset) const { return opener_after(count_before(offset)); }

bool Syntax::is_in_string(std::size_t offset) const {
  const std::size_t count = count_before(offset);
  if (count == 0) return false;
  const Token& last = tokens_[count - 1];
  return last.kind == Token::Kind::string && (offset < last.end || (offset == last.end && last.is_unfinished));
}

std::optional<std::size_t> Syntax::matching_bracket(std::size_t offset) const {
  const std::size_t index = count_before(offset);
  if (index == tokens_.size()) return std::nullopt;
  const Token& token = tokens_[index];
  if (token.begin != offset || token.kind != Token::Kind::punctuation) return std::nullopt;
  if (token.role == Token::Role::closes) return tokens_[token.opener].begin;
  if (token.role != Token::Role::opens) return std::nullopt;
  for (const Token& later : tokens().subspan(index + 1)) {
    if (later.role == Token::Role::closes && later.opener == index) return later.begin;
  }
  return std::nullopt;
}

std::optional<OpenCall> Syntax::call_at(std::size_t offset) const {
  const std::size_t open = opener_at(offset);
  if (spelling(open) != "(" || open == 0) return std::nullopt;
  // Go back over a path such as `a.b:c`, to see that it is not the name of a function that is being defined.
  std::size_t first = open - 1;
  while (spelling(first - 1) == "." || spelling(first - 1) == ":") first -= std::min<std::size_t>(first, 2);
  if (spelling(first - 1) == "function" || spelling(first) == "function") return std::nullopt;

  constexpr std::size_t longest_path = 100;
  const std::size_t begin = tokens_[open - std::min(open, longest_path)].begin;
  OpenCall call{text().substr(begin, tokens_[open].begin - begin)};
  for (std::size_t index = open + 1, end = count_before(offset); index < end; ++index) {
    if (tokens_[index].opener == open && spelling(index) == ",") ++call.argument;
  }
  return call;
}

}  // namespace perigee::shell::editor
