#include "vm/stdlib/library.h"

namespace perigee {

// A line of shapes for each library, with its outgrown lists of keys, would be a third of a small state.
void add_functions(State& state, Table* table, std::span<const LibraryFunction> functions) {
  const bool is_new = table->shape == state.shapes.empty && table->slot_capacity >= functions.size();
  if (is_new) {
    table->shape = state.shapes.unshared(table->slot_capacity);
    state.write_barrier(*table);
  }
  for (const LibraryFunction& each : functions) {
    NativeFunction* function = new_native_function(state, each.builtin, 0, each.intrinsic);
    if (is_new) {
      String* key = new_string(state, each.name);
      table->slots[table->shape->slot_count] = Value();
      state.shapes.extend(*table->shape, key);
    }
    set_named(state, table, each.name, function);
  }
}

}  // namespace perigee
