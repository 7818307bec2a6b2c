#include "vm/stdlib/legacy/module_tables.h"

#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::legacy {

std::optional<std::size_t> push_table_at_path(Thread& thread, Value root, std::string_view path, std::size_t fields) {
  State& state = thread.state;
  thread.push(root);
  for (std::size_t start = 0; start <= path.size();) {
    const std::string_view part = path.substr(start, path.find('.', start) - start);
    const bool is_last = start + part.size() == path.size();
    const Value owner = thread.top[-1];
    Rooted table(state, owner.is_table() ? get_named(state, owner.as_table(), part) : Value());
    if (table.value.is_nil()) {
      table.value = new_unshared_table(state, is_last ? fields : 1);
      set_field(thread, owner, part, table.value);
    }
    if (!table.value.is_table()) {
      thread.pop();
      return start;
    }
    thread.top[-1] = table.value;
    start += part.size() + 1;
  }
  return std::nullopt;
}

Table* push_module_table(Thread& thread, std::string_view name, std::size_t fields) {
  State& state = thread.state;
  const Rooted loaded(state, push_subtable(thread, state.registry, loaded_key));
  const Value known = get_field(thread, loaded.value, name);
  thread.top[-1] = known;
  if (known.is_table()) return known.as_table();
  thread.pop();
  const Value globals = thread.environment != nullptr ? thread.environment : state.globals();
  if (push_table_at_path(thread, globals, name, fields)) Call(thread).error({"name conflict for module '", name, "'"});
  set_field(thread, loaded.value, name, thread.top[-1]);
  return thread.top[-1].as_table();
}

}  // namespace perigee::legacy
