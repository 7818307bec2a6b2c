#include "vm/jit/baseline/runtime_calls.h"

#include "vm/interpreter/closures.h"
#include "vm/interpreter/handlers.h"
#include "vm/interpreter/loops.h"
#include "vm/interpreter/table_access.h"
#include "vm/interpreter/varargs.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/code/lookup_cache.h"
#include "vm/jit/code/scratch.h"
#include "vm/runtime/operators.h"

namespace perigee::jit::baseline::runtime {
namespace {

Handler unless_done(bool is_done, const Instruction* pc) { return is_done ? nullptr : plain_handler(pc->plain); }

// This is a function of its own, so that the usual case saves no register.
[[gnu::noinline]] Handler search_by_key(Value* base, Instruction* pc) noexcept {
  return try_get_by_key(base, pc) ? nullptr : get_generally;
}

// The instruction has put a new object into R[a]. For a concatenation or a closure, live registers may reach up to b.
void collect_after(State& state, Value* base, Instruction* pc) {
  save(state, base, pc);
  const std::size_t first_dead = std::max<std::size_t>(
      pc->a + sizeof(Value), pc->plain == Opcode::concatenate || pc->plain == Opcode::closure ? pc->b : 0);
  collect_and_resume(state, &at(base, static_cast<std::ptrdiff_t>(first_dead)), pc + size_of(pc->plain));
}

// `make` gives an object, or null where it cannot.
template <typename Make>
Handler allocate(State& state, Value* base, Instruction* pc, Make make) {
  auto* made = helpers::unless_out_of_memory(state, static_cast<decltype(make())>(nullptr), make);
  if (made == nullptr) return plain_handler(pc->plain);
  at(base, pc->a) = made;
  return state.interrupt_flags.has(InterruptFlags::Reason::collection) ? collect_after : nullptr;
}

}  // namespace

template <Opcode opcode>
[[gnu::noinline]] Handler get_by_name(State& state, Value* base, Instruction* pc) noexcept {
  return try_get_by_name<opcode>(state, base, pc) ? nullptr : get_generally;
}

template Handler get_by_name<Opcode::get_field>(State& state, Value* base, Instruction* pc) noexcept;
template Handler get_by_name<Opcode::get_global>(State& state, Value* base, Instruction* pc) noexcept;

Handler get_method(State& state, Value* base, Instruction* pc) noexcept {
  return try_cached_method(state, base, pc) ? nullptr : get_by_name<Opcode::get_method>(state, base, pc);
}

Handler get_and_note_slot(State& state, Value* base, Instruction* pc) noexcept {
  const Table& table = *at(base, pc->b).as_table();
  if (!table.shape->is_dictionary) {
    LookupCache::Entry* row = state.scratch.lookup_row;
    const int slot = LookupCache::fill(row, table.shape, pc->cache().key);
    if (slot != no_slot && !table.slots[slot].is_nil()) {
      at(base, pc->a) = Value(table.slots[slot]);
      return nullptr;
    }
  }
  return get_by_name<Opcode::get_field>(state, base, pc);
}

template <Opcode opcode>
Handler get_by_key(State& /*state*/, Value* base, Instruction* pc) noexcept {
  const Value& object = at(base, pc->b);
  if (opcode == Opcode::get_index && object.is_table() && at(base, pc->c).is_short_string()) {
    const Value value = object.as_table()->get_field(at(base, pc->c).as_string());
    if (!value.is_nil() || object.as_table()->metatable == nullptr) {
      at(base, pc->a) = value;
      return nullptr;
    }
  }
  return search_by_key(base, pc);
}

template Handler get_by_key<Opcode::get_index>(State& state, Value* base, Instruction* pc) noexcept;
template Handler get_by_key<Opcode::get_item>(State& state, Value* base, Instruction* pc) noexcept;

Handler set_by_name(State& state, Value* base, Instruction* pc) noexcept {
  return unless_done(helpers::unless_out_of_memory(state, false, [&] { return try_set_by_name(state, base, pc); }), pc);
}

Handler set_by_key(State& state, Value* base, Instruction* pc) noexcept {
  return unless_done(helpers::unless_out_of_memory(state, false, [&] { return try_set_by_key(state, base, pc); }), pc);
}

Handler make_table(State& state, Value* base, Instruction* pc) noexcept {
  return try_new_table(state, base, pc) ? nullptr : new_table_slowly;
}

Handler set_list(State& state, Value* base, Instruction* pc) noexcept {
  return try_set_list(state, base, pc) ? nullptr : set_list_slowly;
}

Handler share_metatable(State& state, Value* base, Instruction* pc) noexcept {
  share_metatable_argument(state, &at(base, pc->a));
  return nullptr;
}

Handler step_through_table(State& /*state*/, Value* base, Instruction* pc) noexcept {
  return try_step_through_table(base, pc) ? nullptr : call_iterator;
}

Handler length(State& state, Value* base, Instruction* pc) noexcept {
  const Value& operand = at(base, pc->b);
  if (operand.is_table() && lacks(*operand.as_table(), Metamethod::length)) {
    at(base, pc->a) = Value::integer(operand.as_table()->length(state));
  } else if (operand.is_string()) {
    at(base, pc->a) = Value::integer(static_cast<std::int64_t>(operand.as_string()->length));
  } else {
    return plain_handler(pc->plain);
  }
  return nullptr;
}

Handler concatenate(State& state, Value* base, Instruction* pc) noexcept {
  return allocate(state, base, pc, [&] { return join(state, {&at(base, pc->b), pc->c}); });
}

Handler make_closure(State& state, Value* base, Instruction* pc) noexcept {
  Function* child = function_of(base).children()[pc->child];
  return allocate(state, base, pc,
                  [&] { return child != nullptr ? new_closure(state, *child, closure_of(base), base) : nullptr; });
}

Handler close(State& state, Value* base, Instruction* pc) noexcept {
  const Value* level = &at(base, pc->a);
  state.thread->close_upvalues(state, level);
  return unless_done(!state.thread->has_variables_to_close_from(level), pc);
}

Handler copy_varargs(State& state, Value* base, Instruction* pc) noexcept {
  return try_copy_varargs(state, base, pc) ? nullptr : grow_stack_for_varargs;
}

}  // namespace perigee::jit::baseline::runtime
