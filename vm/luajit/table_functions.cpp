// table.new and table.clear.
#include <algorithm>

#include "vm/luajit/luajit.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::luajit {
namespace {

Outcome table_new(Call call) {
  constexpr std::int64_t most_items = 1 << 27;
  constexpr std::int64_t most_fields = 1 << 26;
  constexpr std::int64_t most_shaped_fields = 32;
  const std::int64_t items = int_argument(call, 1);
  const std::int64_t fields = int_argument(call, 2);
  if (items < -1 || items > most_items || fields < 0 || fields > most_fields)
    raise_runtime_error(call.thread(), {"table overflow"});
  Table* table = new_table(call.state(), std::max<std::int64_t>(items, 0), fields <= most_shaped_fields ? fields : 0);
  call.push(table);
  if (fields > most_shaped_fields) table->become_dictionary(call.state(), fields);
  return Outcome::results(1);
}

// The table keeps its room and its metatable.
Outcome table_clear(Call call) {
  Table& table = *call.table(1);
  if (table.array_capacity != 0) {
    std::fill_n(table.item_tags(), table.array_capacity, 0);
    table.array_header() = {};
  }
  KeyValue entry;
  for (std::size_t position = table.array_capacity; table.next(position, entry);)
    table.set(call.state(), entry.key, {});
  return Outcome::results(0);
}

Outcome open_table_function(Call call, const LibraryFunction& function) {
  State& state = call.state();
  Table* library = push_subtable(call.thread(), push_subtable(call.thread(), state.registry, loaded_key), "table");
  add_function(state, library, function);
  return call.result(get_named(state, library, function.name));
}

}  // namespace

Outcome open_table_new(Call call) { return open_table_function(call, {"new", table_new}); }

Outcome open_table_clear(Call call) { return open_table_function(call, {"clear", table_clear}); }

}  // namespace perigee::luajit
