// The functions that later table libraries have dropped.
#include <array>

#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/luajit/functions.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/table.h"

namespace perigee::legacy {
namespace {

Outcome table_maxn(Call call) {
  const Table* table = call.table(1);
  Value largest = Value::integer(0);
  KeyValue entry;
  for (std::size_t position = 0; table->next(position, entry);) {
    if (entry.key.is_number() && entry.key.as_number() > largest.as_number()) largest = entry.key;
  }
  return call.result(largest);
}

Outcome table_getn(Call call) { return call.result(Value::integer(call.table(1)->length(call.state()))); }

Outcome table_setn(Call call) {
  call.of_type(1, Type::table);
  call.error("'setn' is obsolete");
}

// The first result of the visitor that is not nil ends these two, and is theirs.

Outcome table_foreach(Call call) {
  const Table* table = call.table(1);
  const Value visitor = call.of_type(2, Type::function);
  // The visitor may change the table, so each step starts from the last key, as `next` does.
  Rooted key(call.state(), Value());
  std::uint32_t guess = 0;
  while (true) {
    KeyValue entry;
    if (!table->next_after(key.value, guess, entry)) raise_runtime_error(call.thread(), {"invalid key to 'next'"});
    if (entry.key.is_nil()) return call.result();
    key.value = entry.key;
    const Value verdict = call_function(call.thread(), visitor, {entry.key, entry.value});
    if (!verdict.is_nil()) return call.result(verdict);
  }
}

Outcome table_foreachi(Call call) {
  Table* table = call.table(1);
  const Value visitor = call.of_type(2, Type::function);
  const std::int64_t size = table->length(call.state());
  for (std::int64_t key = 1; key <= size; ++key) {
    const Value verdict = call_function(call.thread(), visitor, {Value::integer(key), table->get_integer(key)});
    if (!verdict.is_nil()) return call.result(verdict);
  }
  return call.result();
}

constexpr auto oldest_table_functions = std::to_array<LibraryFunction>({
    {"foreach", table_foreach},
    {"foreachi", table_foreachi},
    {"setn", table_setn},
});

}  // namespace

void add_table_functions(State& state, Table* library) {
  add_function(state, library, {"maxn", table_maxn});
  if (!rule::has_table_foreach(state.dialect)) return;
  add_function(state, library, {"getn", table_getn});
  rule::visitors_may_yield(state.dialect) ? luajit::add_visitors(state, library)
                                          : add_functions(state, library, oldest_table_functions);
}

}  // namespace perigee::legacy
