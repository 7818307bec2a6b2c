// next, pairs and ipairs.
#include "compiler/dialect/execution.h"
#include "vm/loader/opcodes.h"
#include "vm/object/userdata.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/rules/base.h"

namespace perigee {
namespace {

int iterator_value_count(Call call) { return rule::pairs_gives_closing_value(call.state().dialect) ? 4 : 3; }

// Under a hook, a `for` calls its iterator like any other function.
Instruction* calling_loop(Call call) {
  const Link link = Link::in(call.thread().base[-1]);
  return link.has_pc() && link.pc()->plain == Opcode::iterator_call ? link.pc() : nullptr;
}

Outcome base_next(Call call) {
  const Table* table = call.table(1);
  // Where the last call left off, which is mostly where this one starts. It is only a guess, so any table may use it.
  void*& last_position = call.function().foreign;
  auto position = static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(last_position));
  KeyValue entry;
  Instruction* loop = calling_loop(call);
  const bool is_key = loop != nullptr ? table->next_after<Traversal::by_loop>(call[2], loop->iteration.guess, entry)
                                      : table->next_after(call[2], position, entry);
  if (!is_key) raise_runtime_error(call.thread(), {"invalid key to 'next'"});
  last_position = reinterpret_cast<void*>(std::uintptr_t{position});
  return entry.key.is_nil() ? call.result(Value()) : call.result(entry.key, entry.value);
}

Outcome return_iterator(Call call, Status /*status*/, const Continuation& /*self*/) {
  return Outcome::results(iterator_value_count(call));
}

Outcome ask_metamethod(Call call, Value metamethod) {
  call.push(metamethod);
  call.push(call.slot(1));
  if (rule::pairs_may_yield(call.state().dialect)) {
    return call.call_and_continue(1, {.results = iterator_value_count(call), .continuation = {return_iterator}});
  }
  call_function(call.thread(), 1, iterator_value_count(call));
  return Outcome::results(iterator_value_count(call));
}

// The argument of `pairs` or `ipairs` when no metamethod takes over.
Value iterated_argument(Call call) {
  return rule::iterates_only_tables(call.state().dialect) ? call.of_type(1, Type::table) : call.any(1);
}

// Its metamethods count even where those of other values do not.
bool is_language_cdata(Call call) { return rule::has_cdata(call.state().dialect) && is_cdata(call[1]); }

Outcome base_pairs(Call call) {
  if (call.count() != 0 && (rule::has_pairs_metamethod(call.state().dialect) || is_language_cdata(call))) {
    const Value metamethod = metamethod_of(call.state(), call.slot(1), Metamethod::pairs);
    if (!metamethod.is_nil()) return ask_metamethod(call, metamethod);
  }
  const Value subject = iterated_argument(call);
  const Value next = call.function().upvalues()[0];
  return iterator_value_count(call) == 4 ? call.result(next, subject, Value(), Value())
                                         : call.result(next, subject, Value());
}

Outcome step_through_list(Call call) {
  const Value key = Value::integer(static_cast<std::int64_t>(static_cast<std::uint64_t>(call.integer(2)) + 1));
  const Value list = call[1];
  Value item = list.is_table() ? list.as_table()->get_integer(key.as_integer()) : Value();
  if (item.is_nil()) item = index(call.thread(), list, key);
  return item.is_nil() ? call.result(item) : call.result(key, item);
}

Outcome step_through_raw_table(Call call) {
  const std::int64_t key = int_argument(call, 2) + 1;
  const Value item = call.table(1)->get_integer(key);
  if (!item.is_nil()) return call.result(Value::integer(key), item);
  return rule::ipairs_ends_with_nil(call.state().dialect) ? call.result(item) : call.result();
}

Outcome base_ipairs(Call call) {
  if (call.count() != 0 && (rule::has_ipairs_metamethod(call.state().dialect) || is_language_cdata(call))) {
    const Value metamethod = metamethod_of(call.state(), call.slot(1), Metamethod::ipairs);
    if (!metamethod.is_nil()) return ask_metamethod(call, metamethod);
  }
  return call.result(call.function().upvalues()[0], iterated_argument(call), Value::integer(0));
}

void add_with_iterator(State& state, Table* globals, const LibraryFunction& entry, NativeFunction* iterator) {
  const Rooted kept(state, iterator);
  NativeFunction* function = new_native_function(state, entry.builtin, 1, entry.intrinsic);
  function->upvalues()[0] = iterator;
  state.write_barrier(*function, kept.value);
  set_named(state, globals, entry.name, function);
}

}  // namespace

void add_iterators(State& state, Table* globals) {
  NativeFunction* next = new_native_function(state, base_next, 0, Intrinsic::next);
  set_named(state, globals, "next", next);
  add_with_iterator(state, globals, {"pairs", base_pairs, Intrinsic::pairs}, next);
  const Builtin step = rule::iterates_only_tables(state.dialect) ? step_through_raw_table : step_through_list;
  add_with_iterator(state, globals, {"ipairs", base_ipairs, Intrinsic::ipairs},
                    new_native_function(state, step, 0, Intrinsic::ipairs_step));
}

}  // namespace perigee
