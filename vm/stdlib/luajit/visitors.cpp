// table.foreach and table.foreachi with a visitor that may yield. Its first result that is not nil ends them, and is
// theirs. Their frames hold the table, the visitor, the last key, and then that result.
#include "vm/stdlib/library.h"
#include "vm/stdlib/luajit/functions.h"

namespace perigee::luajit {
namespace {

constexpr int key_slot = 3;
constexpr int verdict_slot = 4;

Outcome call_visitor(Call call, KeyValue entry, Continuation then) {
  call.slot(key_slot) = entry.key;
  call.slot(verdict_slot) = call.slot(2);
  call.push(entry.key);
  call.push(entry.value);
  return call.call_and_continue(2, {.results = 1, .continuation = then});
}

// The context is a guess at the position after the last key.
Outcome visit_next_entry(Call call, Status /*status*/, const Continuation& self) {
  if (call.is_given(verdict_slot)) return Outcome::results(1);
  auto guess = static_cast<std::uint32_t>(self.context);
  KeyValue entry;
  if (!call.table(1)->next_after(call[key_slot], guess, entry))
    raise_runtime_error(call.thread(), {"invalid key to 'next'"});
  return entry.key.is_nil() ? call.result() : call_visitor(call, entry, {visit_next_entry, guess});
}

// The context is the length at the start.
Outcome visit_next_item(Call call, Status /*status*/, const Continuation& self) {
  if (call.is_given(verdict_slot)) return Outcome::results(1);
  const std::int64_t key = call.integer_or(key_slot, 0) + 1;
  if (key > self.context) return call.result();
  return call_visitor(call, {Value::integer(key), call.table(1)->get_integer(key)}, self);
}

Call with_visiting_frame(Call call) {
  call.of_type(1, Type::table);
  call.of_type(2, Type::function);
  call.thread().top = &call.slot(2) + 1;
  call.push(Value());
  call.push(Value());
  return Call(call.thread());
}

Outcome visit_entries(Call call) {
  return visit_next_entry(with_visiting_frame(call), Status::ok, {visit_next_entry, 0});
}

Outcome visit_items(Call call) {
  const std::int64_t length = call.table(1)->length(call.state());
  return visit_next_item(with_visiting_frame(call), Status::ok, {visit_next_item, length});
}

}  // namespace

void add_visitors(State& state, Table* library) {
  add_function(state, library, {"foreach", visit_entries});
  add_function(state, library, {"foreachi", visit_items});
}

}  // namespace perigee::luajit
