// Reading from a table when the inline cache or the array does not have the answer.
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tables.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"

namespace perigee {
namespace {

Value object_of(Value* base, const Instruction* pc) {
  return pc->plain == Opcode::get_global ? *upvalue_of(base, pc->b).location : at(base, pc->b);
}

Value key_of(Value* base, const Instruction* pc) {
  if (is_cached(pc->plain)) return pc->cache().key;
  return pc->plain == Opcode::get_index ? at(base, pc->c) : Value(pc->bits, Tag::integer);
}

[[gnu::noinline]] void get_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const Value object = object_of(base, pc);
  const Value key = key_of(base, pc);
  if (pc->plain == Opcode::get_method) (&at(base, pc->a))[1] = object;
  const IndexResult result = follow_index(thread, object, key);
  if (!result.function.is_nil()) return call_metamethod(thread, result.function, {result.value, key});
  at(base, pc->a) = result.value;
  resume_at(state, base, pc + size_of(pc->plain));
}

// Walks from the object through the tables that are its __index, and theirs. The cache remembers the shape of the
// table that has the key, wherever in the chain that is.
template <Opcode opcode>
PERIGEE_INLINE void search_chain(State& state, Value* base, Instruction* pc) {
  const Value& object = opcode == Opcode::get_global ? *upvalue_of(base, pc->b).location : at(base, pc->b);
  const String* key = pc->cache().key;
  const Table* table = object.is_table() ? object.as_table() : nullptr;
  const Table* metatable = table == nullptr ? metatable_of(state, object) : nullptr;
  Value value;

  for (int depth = 0;; ++depth) {
    if (table != nullptr) [[likely]] {
      Shape* shape = table->shape;
      if (shape == pc->shape) {
        value = at(table->slots, pc->c);
      } else if (shape->is_dictionary) [[unlikely]] {
        value = table->get_field(key);
      } else if (const int slot = shape->find(key); slot != no_slot) {
        value = table->slots[slot];
        if (state.may_cache(shape)) {
          pc->shape = shape;
          pc->c = static_cast<std::uint16_t>(slot * sizeof(Value));
        }
      } else if (opcode == Opcode::get_method && depth == 0 && state.may_cache(shape)) {
        pc->cache().other_shape = shape;
      }
      metatable = table->metatable;
      if (!value.is_nil() || metatable == nullptr || !metatable->shape->may_have(Metamethod::index)) break;
    }
    if (metatable == nullptr || metatable->shape->index_slot == no_slot || depth == longest_quick_chain) [[unlikely]]
      PERIGEE_TAIL return get_generally(state, base, pc);
    const Value& index = metatable->slots[metatable->shape->index_slot];
    if (!index.is_table()) [[unlikely]]
      PERIGEE_TAIL return get_generally(state, base, pc);
    table = index.as_table();
  }

  if (opcode == Opcode::get_method) (&at(base, pc->a))[1] = Value(object);
  at(base, pc->a) = value;
  PERIGEE_TAIL return dispatch(state, base, pc + 2);
}

}  // namespace

void get_field_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_field>(state, base, pc);
}

void get_global_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_global>(state, base, pc);
}

void get_method_uncached(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return search_chain<Opcode::get_method>(state, base, pc);
}

void get_outside_array(State& state, Value* base, Instruction* pc) {
  const Value& object = at(base, pc->b);
  const Value key = pc->plain == Opcode::get_index ? at(base, pc->c) : Value(pc->bits, Tag::integer);
  const Table* table = object.is_table() ? object.as_table() : nullptr;
  for (int depth = 0; table != nullptr && depth < longest_quick_chain; ++depth) {
    const Value value = table->get(key);
    if (!value.is_nil() || lacks(*table, Metamethod::index)) {
      at(base, pc->a) = value;
      PERIGEE_TAIL return dispatch(state, base, pc + 1);
    }
    const int slot = table->metatable->shape->index_slot;
    table = slot != no_slot && table->metatable->slots[slot].is_table() ? table->metatable->slots[slot].as_table()
                                                                        : nullptr;
  }
  PERIGEE_TAIL return get_generally(state, base, pc);
}

}  // namespace perigee
