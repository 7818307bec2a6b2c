#include "cmd/shell/repl/paths.h"

#include <charconv>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/manual.h"
#include "compiler/dialect/execution.h"

namespace perigee::shell {

Pieces pieces_of(const editor::Syntax& syntax) {
  Pieces pieces;
  for (std::size_t index = 0; index < syntax.tokens().size(); ++index) {
    if (syntax.tokens()[index].kind != editor::Token::Kind::comment) pieces.push_back(syntax.spelling(index));
  }
  return pieces;
}

Value PathReader::environment() const {
  const auto local = locals_.find("_ENV");
  return local != locals_.end() && !rule::has_function_environments(state_.dialect) ? local->second : state_.globals();
}

Value PathReader::evaluate(std::span<const std::string_view> pieces, int depth) const {
  constexpr int deepest = 100;
  if (pieces.empty() || depth > deepest) return {};
  const auto back = [&](std::size_t count) { return count < pieces.size() ? pieces[pieces.size() - 1 - count] : ""; };
  const auto without = [&](std::size_t count) { return evaluate(pieces.first(pieces.size() - count), depth + 1); };
  if (back(0) == "]" && back(2) == "[") return find_member(state_, without(3), evaluate_atom(back(1)));
  if (back(0) == ")" && back(2) == "(" && !is_name(back(3))) return evaluate_atom(back(1));
  if (!is_name(back(0))) return {};
  const bool is_member = back(1) == "." || back(1) == ":";
  return is_member ? find_member(state_, owner_of_members(state_, without(2)), new_string(state_, back(0)))
                   : evaluate_atom(back(0));
}

Value PathReader::evaluate_atom(std::string_view piece) const {
  if (piece.starts_with('"') || piece.starts_with('\'')) return new_string(state_, piece.substr(1, piece.size() - 2));
  if (const auto local = locals_.find(piece); local != locals_.end()) return local->second;
  if (piece == "_ENV" && !rule::has_function_environments(state_.dialect)) return environment();
  if (is_name(piece)) return find_member(state_, environment(), new_string(state_, piece));
  std::int64_t integer = 0;
  const char* end = piece.data() + piece.size();
  return std::from_chars(piece.data(), end, integer).ptr == end ? Value::integer(integer) : Value();
}

}  // namespace perigee::shell
