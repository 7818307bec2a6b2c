#include "vm/modules/json/marks.h"

#include "vm/stdlib/library.h"

namespace perigee::modules::json {
namespace {

constexpr std::string_view mark_field = "__jsontype";

}  // namespace

Mark mark_in(State& state, const Table* metatable) {
  const Value mark = metatable != nullptr ? get_named(state, metatable, mark_field) : Value();
  const std::string_view name = mark.is_string() ? mark.as_string()->view() : "";
  return name == "array" ? Mark::array : name == "object" ? Mark::object : Mark::none;
}

Table* metatable_with(State& state, Mark mark) {
  const std::string_view key = mark == Mark::array ? "perigee.json.array" : "perigee.json.object";
  if (const Value known = get_named(state, state.registry, key); known.is_table()) return known.as_table();
  Table* metatable = new_table(state);
  set_named(state, metatable, mark_field, new_string(state, mark == Mark::array ? "array" : "object"));
  set_named(state, state.registry, key, metatable);
  return metatable;
}

}  // namespace perigee::modules::json
