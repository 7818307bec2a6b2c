#include "cmd/shell/repl/completion.h"

#include <set>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/manual.h"
#include "cmd/shell/repl/paths.h"
#include "cmd/shell/repl/string_completion.h"

namespace perigee::shell {
namespace {

// The variables that the input itself declares, whatever their scope.
Pieces declared_names(const Pieces& pieces) {
  Pieces names;
  bool is_declaring = false;
  bool awaits_parameters = false;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    const std::string_view before = pieces[i - 1];
    const bool opens_parameters = awaits_parameters && before == "(";
    awaits_parameters = before == "function" || (awaits_parameters && !opens_parameters);
    const bool starts_list = before == "local" || before == "for" || opens_parameters;
    if (is_name(pieces[i]) && (starts_list || (is_declaring && (before == "," || before == "function")))) {
      names.push_back(pieces[i]);
      is_declaring = true;
    } else {
      is_declaring = (is_declaring && pieces[i] == ",") || (before == "local" && pieces[i] == "function");
    }
  }
  return names;
}

// The last piece is a string without its end.
Completions complete_string(State& state, const Pieces& pieces) {
  const auto back = [&](std::size_t count) { return count < pieces.size() ? pieces[pieces.size() - 1 - count] : ""; };
  if (back(0).starts_with('[')) return {};
  const bool is_required = back(1) == "require" || (back(2) == "require" && (back(1) == "(" || back(1) == ","));
  return is_required ? complete_module_name(state, back(0).substr(1))
                     : complete_file_name(back(0).substr(1), back(0)[0]);
}

}  // namespace

Completions complete_name(State& state, const Members& locals, std::string_view input) {
  const editor::Syntax syntax(input);
  Pieces pieces = pieces_of(syntax);
  if (syntax.is_in_string(input.size())) return complete_string(state, pieces);
  if (pieces.empty() || syntax.tokens().back().kind == editor::Token::Kind::comment ||
      syntax.tokens().back().end != input.size())
    return {};
  const std::string_view typed = trailing_word(pieces.back()).empty() ? "" : pieces.back();
  if (!typed.empty()) pieces.pop_back();

  const PathReader paths(state, locals);
  std::set<std::string_view> candidates;
  const std::string_view separator = pieces.empty() ? "" : pieces.back();
  if (separator == "." || separator == ":") {
    const Value object = paths.evaluate(std::span(pieces).first(pieces.size() - 1));
    for (const auto& [name, value] : members_of(state, owner_of_members(state, object))) {
      const bool is_wanted = (separator == "." || value.is_function()) && (!typed.empty() || !name.starts_with("__"));
      if (is_wanted) candidates.insert(name);
    }
  } else {
    candidates.insert(keywords().begin(), keywords().end());
    for (const std::string_view name : declared_names(pieces)) candidates.insert(name);
    for (const auto& [name, value] : locals) candidates.insert(name);
    for (const auto& [name, value] : members_of(state, paths.environment())) candidates.insert(name);
  }

  Completions completions{.is_at_name = true, .typed_size = typed.size()};
  for (const std::string_view name : candidates) {
    if (name.starts_with(typed)) completions.names.emplace_back(name);
  }
  return completions;
}

}  // namespace perigee::shell
