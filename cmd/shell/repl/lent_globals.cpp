#include "cmd/shell/repl/lent_globals.h"

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/paths.h"

namespace perigee::shell {
namespace {

// Whether the input reads the variable, or for a function calls it, and never assigns to it.
bool only_uses(const Pieces& pieces, std::string_view name) {
  const auto at = [&](std::size_t index) { return index < pieces.size() ? pieces[index] : ""; };
  bool is_used = false;
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    if (pieces[index] != name || at(index - 1) == "." || at(index - 1) == ":") continue;
    std::size_t first = index;
    std::size_t last = index;
    while (at(first - 1) == "," && is_name(at(first - 2))) first -= 2;
    while (at(last + 1) == "," && is_name(at(last + 2))) last += 2;
    if (at(first - 1) == "local" || at(first - 1) == "for") continue;
    if (at(last + 1) == "=" || at(index - 1) == "function") return false;
    const std::string_view next = at(index + 1);
    is_used = is_used || name == "_" || (!next.empty() && mentions("({\"'", next.substr(0, 1)));
  }
  return is_used;
}

}  // namespace

LentGlobals::LentGlobals(State& state, Value offers, std::string_view input)
    : state_(state), offers_(offers), globals_(state, state.globals()) {
  const editor::Syntax syntax(input, state.dialect);
  const Pieces pieces = pieces_of(syntax);
  for (const auto& [name, value] : members_of(state, offers)) {
    if (!globals_.value.is_table() || !only_uses(pieces, name) || is_taken(state, {}, name)) continue;
    names_.emplace_back(new_string(state, name));
    globals_.value.as_table()->set(state, names_.back(), value);
  }
}

LentGlobals::~LentGlobals() {
  for (const Value& name : names_) {
    Table& globals = *globals_.value.as_table();
    if (globals.get(name).is_identical(offers_.as_table()->get(name))) globals.set(state_, name, {});
  }
}

bool is_taken(State& state, const Members& locals, std::string_view name) {
  return locals.contains(name) || !find_member(state, state.globals(), new_string(state, name)).is_nil();
}

}  // namespace perigee::shell
