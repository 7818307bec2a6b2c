// The functions of perigee.json.
#include <array>

#include "vm/modules/arguments.h"
#include "vm/modules/json/decoder.h"
#include "vm/modules/json/encoder.h"
#include "vm/modules/json/marks.h"
#include "vm/modules/modules.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {
namespace {

std::string_view indent_option(const Options& options) {
  constexpr std::string_view spaces = "                ";
  const Value indent = options["indent"];
  if (indent.is_nil() || indent.is_boolean()) return spaces.substr(0, indent.is_truthy() ? 2 : 0);
  if (indent.is_number()) return spaces.substr(0, *options.integer("indent", 0, spaces.size()));
  if (!indent.is_string() || indent.as_string()->view().find_first_not_of(" \t") != std::string_view::npos) {
    options.reject("indent", "a boolean, a number, or a string of spaces and tabs");
  }
  return indent.as_string()->view();
}

Outcome json_encode(Call call) {
  json::Layout layout;
  if (call.is_given(2)) {
    const Options options(call, 2, {"indent", "sort_keys"});
    layout = {.sorts_keys = options.flag("sort_keys"), .indent = indent_option(options)};
  }
  return call.result(json::encode(call, call.any(1), layout));
}

Outcome json_decode(Call call) {
  json::push_decoded(call, call.string(1));
  return Outcome::results(1);
}

template <json::Mark mark>
Outcome json_mark(Call call) {
  State& state = call.state();
  Table* table = call.is_given(1) ? call.table(1) : new_table(state);
  call.push(table);
  if (json::mark_in(state, table->metatable) == mark) return Outcome::results(1);
  const json::Mark other = mark == json::Mark::array ? json::Mark::object : json::Mark::array;
  call.check(table->metatable == nullptr || table->metatable == json::metatable_with(state, other), 1,
             "the table has a metatable; set its field __jsontype instead");
  table->change_metatable(state, json::metatable_with(state, mark));
  return Outcome::results(1);
}

constexpr auto json_functions = std::to_array<LibraryFunction>({
    {"array", json_mark<json::Mark::array>},
    {"decode", json_decode},
    {"encode", json_encode},
    {"object", json_mark<json::Mark::object>},
});

}  // namespace

Outcome open_json(Call call) {
  set_named(call.state(), push_library(call, json_functions, 1), "null", json::null());
  return Outcome::results(1);
}

}  // namespace perigee::modules
