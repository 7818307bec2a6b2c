#include "cmd/shell/repl/completion.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <set>

#include "cmd/shell/diagnostics/words.h"

namespace perigee::shell {
namespace {

// The size of the string or comment that starts the text: 0 if there is none, and npos if it is unfinished.
std::size_t literal_size(std::string_view text) {
  constexpr std::size_t unfinished = std::string_view::npos;
  if (text.starts_with('"') || text.starts_with('\'')) {
    for (std::size_t at = 1; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
      if (text[at] == text[0]) return at + 1;
    }
    return unfinished;
  }
  const std::size_t start = text.starts_with("--") ? 2 : 0;
  const std::size_t second = text.substr(start).starts_with('[') ? text.find_first_not_of('=', start + 1) : unfinished;
  if (second == unfinished || text[second] != '[') return start != 0 ? text.find('\n') : 0;
  const std::string closing = "]" + std::string(second - start - 1, '=') + "]";
  const std::size_t end = text.find(closing, second);
  return end == unfinished ? unfinished : end + closing.size();
}

using Pieces = std::vector<std::string_view>;

// Words, strings, ".." and single characters. The lexer would stop at the first fault of an input still being typed.
// Nothing if the input ends inside a string or a comment.
std::optional<Pieces> split_input(std::string_view input) {
  Pieces pieces;
  while (!(input = trim_start(input)).empty()) {
    const std::size_t literal = literal_size(input);
    if (literal == std::string_view::npos) return std::nullopt;
    const std::size_t size =
        std::max({literal, leading_word(input).size(), std::size_t{input.starts_with("..") ? 2U : 1U}});
    if (!input.starts_with("--")) pieces.push_back(input.substr(0, size));
    input.remove_prefix(size);
  }
  return pieces;
}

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

class PathReader {
 public:
  PathReader(State& state, const Members& locals) : state_(state), locals_(locals) {}

  [[nodiscard]] Value environment() const {
    const auto local = locals_.find("_ENV");
    return local != locals_.end() ? local->second : state_.globals();
  }

  // The value of the expression that the pieces end with, such as `a.b[1]["c"]`. Nil if finding it would take a call.
  [[nodiscard]] Value evaluate(std::span<const std::string_view> pieces, int depth = 0) const {
    constexpr int deepest = 100;
    if (pieces.empty() || depth > deepest) return {};
    const auto back = [&](std::size_t count) { return count < pieces.size() ? pieces[pieces.size() - 1 - count] : ""; };
    const auto without = [&](std::size_t count) { return evaluate(pieces.first(pieces.size() - count), depth + 1); };
    if (back(0) == "]" && back(2) == "[") return find_member(state_, without(3), evaluate_atom(back(1)));
    if (back(0) == ")" && back(2) == "(" && !is_name(back(3))) return evaluate_atom(back(1));
    if (!is_name(back(0))) return {};
    return back(1) == "." ? find_member(state_, without(2), new_string(state_, back(0))) : evaluate_atom(back(0));
  }

 private:
  [[nodiscard]] Value evaluate_atom(std::string_view piece) const {
    if (piece.starts_with('"') || piece.starts_with('\'')) return new_string(state_, piece.substr(1, piece.size() - 2));
    if (const auto local = locals_.find(piece); local != locals_.end()) return local->second;
    if (piece == "_ENV") return environment();
    if (is_name(piece)) return find_member(state_, environment(), new_string(state_, piece));
    std::int64_t integer = 0;
    const char* end = piece.data() + piece.size();
    return std::from_chars(piece.data(), end, integer).ptr == end ? Value::integer(integer) : Value();
  }

  State& state_;
  const Members& locals_;
};

}  // namespace

std::string Completions::common_addition() const {
  if (names.empty()) return {};
  const std::string& first = names.front();
  return {first.begin() + static_cast<std::ptrdiff_t>(typed_size), std::ranges::mismatch(first, names.back()).in1};
}

std::string Completions::listing(std::size_t columns) const {
  constexpr std::size_t most_shown = 200;
  const std::span shown = std::span(names).first(std::min(names.size(), most_shown));
  std::size_t cell = 2;
  for (const std::string& name : shown) cell = std::max(cell, name.size() + 2);
  const std::size_t across = std::max<std::size_t>(columns / cell, 1);
  const std::size_t rows = (shown.size() + across - 1) / across;
  std::string text;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t index = row; index < shown.size(); index += rows) {
      text += shown[index];
      if (index + rows < shown.size()) text.append(cell - shown[index].size(), ' ');
    }
    text += '\n';
  }
  if (shown.size() < names.size()) text += "and " + std::to_string(names.size() - shown.size()) + " more\n";
  return text;
}

Completions complete_name(State& state, const Members& locals, std::string_view input) {
  const std::string_view typed = trailing_word(input);
  const std::optional<Pieces> pieces = split_input(input.substr(0, input.size() - typed.size()));
  if (!pieces || input.empty() || trim_end(input).size() != input.size()) return {};

  const PathReader paths(state, locals);
  std::set<std::string_view> candidates;
  const std::string_view separator = pieces->empty() ? "" : pieces->back();
  if (separator == "." || separator == ":") {
    const Value object = paths.evaluate(std::span(*pieces).first(pieces->size() - 1));
    for (const auto& [name, value] : members_of(state, object)) {
      const bool is_wanted = (separator == "." || value.is_function()) && (!typed.empty() || !name.starts_with("__"));
      if (is_wanted) candidates.insert(name);
    }
  } else {
    candidates.insert(keywords().begin(), keywords().end());
    for (const std::string_view name : declared_names(*pieces)) candidates.insert(name);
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
